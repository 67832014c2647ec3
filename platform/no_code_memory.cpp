#include "platform/code_memory.hpp"

namespace asmkit::platform {

/// The emulator makes machine code neither in a browser nor for Windows.
std::unique_ptr<CodeMemory> make_code_memory(std::size_t /*octets*/) { return nullptr; }

}  // namespace asmkit::platform
