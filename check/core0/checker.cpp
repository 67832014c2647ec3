#include "check/core0/checker.hpp"
namespace asmkit::core0 {
std::string check(const Image&, const Sources&, Diagnostics&) { return ""; }
}  // namespace asmkit::core0
