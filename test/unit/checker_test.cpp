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

/// "address:depth" for each instruction, with the routine where that changes.
std::string stacks_of(const Image& image, const Sources& sources) {
  Diagnostics diagnostics;
  std::string text;
  std::optional<Address> routine;
  for (const StackAt& at : target_of(*image.isa).check(image, sources, diagnostics, WantStacks::Yes).stacks) {
    if (std::exchange(routine, at.routine) != at.routine) text += fmt::format("[{}] ", at.routine);
    text += fmt::format("{}:{} ", at.address, at.depth ? std::to_string(*at.depth) : "?");
  }
  return text;
}

TEST(Checker, GivesTheStackAtEachInstruction) {
  const auto stacks = [](const std::string& source) {
    const Built built(source);
    return stacks_of(built.image.value(), built.sources);
  };
  EXPECT_EQ(stacks("getp getp callri:f return :f add return"), "[0] 0:0 1:1 2:2 5:1 [6] 6:0 7:-1 ");
  EXPECT_EQ(stacks("getp bz:+ getp + nop"), "[0] 0:0 1:1 4:0 5:? ");
  EXPECT_EQ(stacks("imm8:3 loop:+ i0 + nop"), "[0] 0:0 2:1 5:? 6:3 ");
  EXPECT_EQ(stacks("return nop :spare\n%effect a --\ndrop return"), "[0] 0:0 [2] 2:0 3:-1 ");
  EXPECT_EQ(stacks("return :uncalled drop return"), "[0] 0:0 [1] 1:0 2:-1 ");
}

TEST(Checker, FollowsNothingThroughAnUnresolvedOperand) {
  const auto stacks = [](const std::string& source) {
    Built built(source);
    Image& image = built.image.value();
    image.debug.lines.program.at(1).unresolved = true;
    image.fitted.program = 2;  // a failed link may also have overflowed the memory
    return stacks_of(image, built.sources);
  };
  EXPECT_EQ(stacks("getp callri:+ return + drop return"), "[0] 0:0 1:1 4:? ");
  EXPECT_EQ(stacks("getp bra:+ + return"), "[0] 0:0 1:1 ");
  EXPECT_EQ(stacks("getp imm8:0 bz:+ nop + return"), "[0] 0:0 1:1 3:2 6:1 7:1 ");
}

TEST(Checker, FindsNoInterruptHazardOrEmptySlotInTheHardwaresRuns) {
  const Settings settings{
      .warnings = {"handler-clobber", "empty-slot", "interrupt-at-call", "interrupt-after-load"}};
  for (const Json& each : hardware_runs())
    EXPECT_EQ(Built(each["source"].get<std::string>(), settings).messages, "") << each["name"];
}

TEST(Checker, EveryWarningHasAnEntryInTheManual) {
  const std::string page = slurp(SOURCE_DIR "/docs/warnings.md");
  for (const WarningInfo& warning : all_warnings)
    EXPECT_THAT(page, HasSubstr(fmt::format("| `{}` |", warning.name)));
}

}  // namespace
}  // namespace asmkit::testing
