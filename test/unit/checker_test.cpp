#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

/// The names of the warnings, with the column of each.
std::string warnings_for(const std::string& source) {
  const Built built(source, {.warnings = {"all"}});
  std::string found = built.ok() ? "" : built.messages;
  for (const std::string_view line : split(built.messages, '\n')) {
    const std::size_t name = line.rfind("[-W");
    if (name == std::string_view::npos) continue;
    found += fmt::format("{}{}@{}", found.empty() ? "" : " ", line.substr(name + 3, line.size() - name - 4),
                         line.substr(4, line.find(": ") - 4));
  }
  return found;
}

void expect_warnings(Cases cases) {
  for (const auto& [source, expected] : cases) EXPECT_EQ(warnings_for(source), expected) << source;
}

TEST(Checker, FindsEachMistake) {
  expect_warnings({{"1 add add", "stack-underflow@1:3"},
                   {"1 calli:f return :f calli:g return :g add return", "stack-underflow@1:3"},
                   {"1 2 3 loop:+ drop +", "stack-underflow@1:14"},
                   {"1 2 calli:f\n:f add return", "stack-underflow@1:5"},
                   {"200 loop:+ 0 + nop", "stack-overflow@1:12"},
                   {"getp bz:+ 1 + nop", "stack-mismatch@1:15"},
                   {"iloop:+ 1 +", "stack-mismatch@1:9"},
                   {"1 2 calli:f return :f\n%effect a b -- c\nreturn", "effect@3:1"},
                   {"1 2 calli:f return :f\n%effect a -- b\nadd return", "effect@3:1"},
                   {"2 loop:+ 2 loop:+ nop + nop", "shared-loop-end@1:12"},
                   {"2 loop:f calli:f :f return", "call-at-loop-end@1:10"},
                   {"calli:f return :f 2 loop:+ return + return", "return-in-loop@1:28"},
                   {"calli:f return :f break", "no-loop@1:19"},
                   {"pop0", "unbalanced-push@1:1"},
                   {"1 addi8 nop", "missing-operand@1:3"},
                   {"nop\n%section a at 8 keep\nreturn", "missing-return@1:1"},
                   {"calli:f return :f\n%effect --\nnop", "missing-return@3:1"},
                   {".h intset return :h cv1 return", "stack-mismatch@1:21"},
                   {"- 3 loop:+ getp bz:- + return", "stack-overflow@1:5"},
                   {"calli:f return :f push0 return", "unbalanced-push@1:25"},
                   {"getp bz:+ push0 + pop0", "unbalanced-push@1:19"},
                   {":f calli:f", "stack-overflow@1:4"},
                   {"3 loop:+ push0 + pop0 return", "unbalanced-push@1:23"},
                   {"1 2 3 3 loop:+ read + nop", "load-after-load@1:16"},
                   {"5 .x inc writep :x 0", "patch-next@1:10"},
                   {"%section a at 8\n1", "missing-return@2:1"},
                   {"bra:+ 1 drop + nop", "unreachable@1:7"}});
}

TEST(Checker, IsSilentWhereItCannotKnow) {
  for (const std::string source :
       {"getp call add", "getp loop:+ i0 + add", "3 loop:+ i0 + add add", "1 seb 0 intsend :f add return",
        "getp calli:f drop return :f bz:+ 1 return + 1 2 return",
        "getp calli:f return :f\n%effect n -- ...\ndup bz:+ dup + return", "1 0xC0 .x writepo nop :x add",
        "calli :slot pfill:0,4 add", "getp .t add jmp :t bra:+ bra:+ + nop",
        "5 calli:f drop return :f dup bz:+ dec calli:f + return", "iloop:+ getp dup bz:++ break ++ nop + add",
        "iloop:+ calli:f + return :f discard return", ".h intset return :h inc return",
        "return :spare\n%effect a -- b\ninc return", "1 add %allow stack-underflow",
        "%allow stack-underflow\n\n1 add", "3 loop:+ push0 + 3 loop:+ pop0 + return", "1 bnz:+ drop + return",
        "getp dup loop:+ push0 + loop:+ pop0 + return"}) {
    EXPECT_EQ(warnings_for(source), "") << source;
  }
  EXPECT_EQ(warnings_for("1 %allow stack-underflow\nadd"), "stack-underflow@2:1");
}

TEST(Checker, FindsNothingWrongInTheBalancedRandomPrograms) {
  for (const Json& each : hardware_runs()) {
    if (!each["name"].get<std::string>().starts_with("random-")) continue;
    EXPECT_EQ(Built(each["source"].get<std::string>(), {.warnings = {"all", "no-unreachable"}}).messages, "")
        << each["name"];
  }
}

TEST(Checker, ReportsTheWorstCaseDepths) {
  const auto usage = [](const std::string& source) {
    return Built(source, {.warnings = {"all"}}).stack_usage;
  };
  EXPECT_EQ(
      usage("1 2 loop:+ calli:f + .h intset return :f push0 1 2 ddrop pop0 return :h 1 drop return"),
      "Worst-case stack depth\n  dstack: 4 of 127\n  cstack: 2 of 64\n  astack: 1 of 64\n  lstack: 1 of 8\n");
  EXPECT_THAT(usage("calli:f return :f getp bz:+ calli:f + return"),
              HasSubstr("cstack: unknown, at least 2 of 64"));
}

TEST(Hazards, AreFoundInTheSourceAndInTheRun) {
  const Cases cases = {{"2 loop:a 0 loop:b nop :b nop :a", "zero-loop"},
                       {"1 2 read read", "load-after-load"},
                       {"4 set1 9 4 write read1:1", "stale-dc"},
                       {"read2:1", "stale-dc"},
                       {"1 writepre1:1", "writepre"},
                       {"rereadi0:0", "rereadi"},
                       {"1 writepori:x imm8 :x pfill:0,1", "patch-next"},
                       {"2 loop:+ discard +", "discard-last"},
                       {"bi:+ +", "i-flag"},
                       {".x reset :x nop", "reset"},
                       {"kill", "unbuilt"}};
  for (const auto& [source, name] : cases) {
    EXPECT_THAT(warnings_for(source), StartsWith(name + "@")) << source;
    EXPECT_THAT(run_source(source, {.hazards = true}).hazards, ::testing::Contains(name)) << source;
  }
  EXPECT_THAT(run_source("2 0 loop:+ nop + dec dup bnz:{13}", {.hazards = true}).hazards,
              Not(::testing::IsEmpty()));
  for (const std::string safe : {"4 set1 9 rawritei1:0 read1:1", "9 4 write 4 set1 read1:1",
                                 "0 loop:+ nop + return", "1 read nop 2 read"}) {
    EXPECT_EQ(warnings_for(safe), "") << safe;
    EXPECT_THAT(run_source(safe, {.hazards = true}).hazards, ::testing::IsEmpty()) << safe;
  }
}

TEST(Checker, EveryWarningHasAnEntryInTheManual) {
  const std::string page = slurp(SOURCE_DIR "/docs/warnings.md");
  for (const WarningInfo& warning : all_warnings)
    EXPECT_THAT(page, HasSubstr(fmt::format("| `{}` |", warning.name)));
}

}  // namespace
}  // namespace asmkit::testing
