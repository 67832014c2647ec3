#include "object/formats/memory_builder.hpp"

#include <fmt/format.h>

namespace asmkit {

void MemoryBuilder::put(Address start, ByteView octets, SourceRange record) {
  if (octets.empty()) return;
  const Address end = start + octets.size();
  if (end > limits::image_octets) throw Failure(ErrorCode::Limit, record, isa_.too_large(memory_));
  if (end > octets_.size()) {
    octets_.resize(end);
    given_.resize(end);
  }
  for (Address at = start; at < end; ++at) {
    const std::uint8_t octet = octets[at - start];
    if (given_[at] && octets_[at] != octet) {
      throw Failure(ErrorCode::BadFile, record,
                    fmt::format("the {} at address 0x{:X} was given another value earlier in the file",
                                isa_.memories[memory_].cell_name, at / isa_.cell_octets(memory_)));
    }
    octets_[at] = octet;
    given_[at] = true;
  }
}

}  // namespace asmkit
