#pragma once

#include "base/bytes.hpp"

namespace asmkit {

/// The CRC-32 of zlib and Ethernet. To go on after other octets, give their CRC as `before`.
std::uint32_t crc32(ByteView octets, std::uint32_t before = 0);

}  // namespace asmkit
