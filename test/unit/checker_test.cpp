#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

TEST(Checker, FindsNothingWrongInTheBalancedRandomPrograms) {
  for (const Json& each : hardware_runs()) {
    if (!each["name"].get<std::string>().starts_with("random-")) continue;
    EXPECT_EQ(Built(each["source"].get<std::string>(), {.warnings = {"all", "no-unreachable"}}).messages, "")
        << each["name"];
  }
}

TEST(Checker, EveryWarningHasAnEntryInTheManual) {
  const std::string page = slurp(SOURCE_DIR "/docs/warnings.md");
  for (const WarningInfo& warning : all_warnings)
    EXPECT_THAT(page, HasSubstr(fmt::format("| `{}` |", warning.name)));
}

}  // namespace
}  // namespace asmkit::testing
