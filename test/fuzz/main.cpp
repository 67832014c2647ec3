#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "test/support/fuzz_targets.hpp"

namespace {

const asmkit::testing::FuzzTarget& chosen_target() {
  const char* name = std::getenv("FUZZ_TARGET");
  const auto all = asmkit::testing::fuzz_targets();
  const auto found = std::ranges::find(all, name == nullptr ? "" : name, &asmkit::testing::FuzzTarget::name);
  if (found != all.end()) return *found;
  std::fputs("set FUZZ_TARGET to the name of a folder in test/fuzz/inputs\n", stderr);
  std::_Exit(2);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const asmkit::testing::FuzzTarget& target = chosen_target();
  target.feed({reinterpret_cast<const char*>(data), size});
  return 0;
}
