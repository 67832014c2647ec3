#pragma once

#include "base/code_memory.hpp"

namespace asmkit::platform {

/// A `MakeCodeMemory`.
std::unique_ptr<CodeMemory> make_code_memory(std::size_t octets);

}  // namespace asmkit::platform
