#include "emu/debugger/debugger.hpp"
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

constexpr std::string_view counting = R"(3 loop:+
    i0 calli:store
+ 7
add
return
:store
    $count write
    return
:count $9 $1
)";

class DebugSession {
 public:
  explicit DebugSession(std::string_view source, std::size_t cores = 1)
      : built_(std::string(source)),
        inspector_(built_.image.value(), built_.sources),
        debugger_(inspector_, {all_targets()[0].make_machine, {cores}}, nullptr, console, interrupted) {}

  /// The answer to the last of some commands.
  std::string all(std::string_view commands) {
    std::string answer;
    for (const std::string_view command : split(commands, ';')) answer = debugger_.execute(command);
    return answer;
  }
  /// Its first line.
  std::string operator()(std::string_view commands) { return std::string(split(all(commands), '\n')[0]); }
  [[nodiscard]] const Debugger& debugger() const { return debugger_; }

  StringConsole console;
  std::atomic<bool> interrupted = false;

 private:
  Built built_;
  Inspector inspector_;
  Debugger debugger_;
};

TEST(Debugger, Breakpoints) {
  DebugSession debug(counting);
  EXPECT_EQ(debug("break store if top == 2"), "Breakpoint 1 at 0x0015 in store at a.s:7");
  EXPECT_EQ(debug.all("continue"),
            "Breakpoint 1, 0x0015 in store at a.s:7: imm32:0\n    $count write\n    ^\n[2]\n");
  EXPECT_EQ(debug.all("bt"), "#0  0x0015 in store at a.s:7\n#1  0x0009 at a.s:2\n");
  EXPECT_EQ(debug("delete; tbreak 2; run"), "Breakpoint 2, 0x0008 at a.s:2: i0");
  EXPECT_EQ(debug("break a.s:6; break *0xE; disable 3; c"), "Breakpoint 4, 0x000e at a.s:3: imm32:7");
  EXPECT_EQ(debug("enable; condition 3 i0 == 1; run; p i0"), "1 (0x1)");
  EXPECT_EQ(debug("info breakpoints"), "3  break 0x0015 in store at a.s:7 if i0 == 1; hit 1 time");
  EXPECT_EQ(debug("break 1; run"), "Breakpoint 5, 0x0000 at a.s:1: imm32:3");
}

TEST(Debugger, StepsForwardsAndBackwards) {
  DebugSession debug(counting);
  const Cases moves = {{"step", "0x0008"},
                       {"step", "0x0015"},
                       {"stepi", "0x001a"},
                       {"finish", "0x0008"},
                       {"next 2", "0x000e"},
                       {"reverse-next", "0x0008"},
                       {"reverse-step", "0x001b"},
                       {"reverse-step", "0x0015"},
                       {"reverse-finish", "0x0009"},
                       {"nexti", "0x0008"},
                       {"reverse-nexti", "0x0009"},
                       {"reverse-stepi", "0x0008"},
                       {"reverse-continue", "This is the start"}};
  for (const auto& [command, place] : moves) EXPECT_THAT(debug(command), StartsWith(place)) << command;
}

TEST(Debugger, WalksBackFromAFault) {
  DebugSession debug(counting);
  EXPECT_EQ(debug("continue"),
            "Stopped by a fault, after 18 steps: dstack underflow: 'add' needs 2 words, and it holds 1");
  EXPECT_EQ(debug.all("watch count; rc"),
            "Watchpoint 1: count changes from 1 to 2\n0x001a in store+5 at a.s:7: write\n    $count write\n  "
            "         ^\n[2 0]\n");
  EXPECT_EQ(debug("rc"), "Watchpoint 1: count changes from 0 to 1");
  EXPECT_EQ(debug("delete; watch $count; run"), "Watchpoint 2: data[$count] changes from 9 to 0");
}

TEST(Debugger, OneStoreCanSetOffSeveralWatchpoints) {
  DebugSession debug(counting);
  EXPECT_THAT(debug.all("watch count; watch data[0]; continue"),
              StartsWith("Watchpoint 1: count changes from 9 to 0\nWatchpoint 2 fires too\n"));
  EXPECT_EQ(debug("delete; continue; reverse-stepi; print steps"), "17 (0x11)");
}

TEST(Debugger, GoesFarBackWithoutRepeatingOutput) {
  DebugSession debug("0 seb 65 intsend\n:early 60000 loop:+ nop +\nintrecv cv1 intsend");
  EXPECT_THAT(debug("continue"), StartsWith("The program waits for input"));
  EXPECT_EQ(debug("input \"B\"; continue"), "The program ended, after 60009 steps.");
  EXPECT_THAT(debug("break early; reverse-continue"), StartsWith("Breakpoint 1"));
  EXPECT_EQ(debug("print steps"), "4 (0x4)");
  EXPECT_EQ(debug("continue"), "The program ended, after 60009 steps.");
  EXPECT_EQ(debug.console.output(), "AB");
}

TEST(Debugger, Views) {
  DebugSession debug(counting);
  debug("break store; c 2");
  const Cases views = {{"info stack", "s0   0x00000001  1"},
                       {"loops", "i0  0x0008..0x000e index 1 of 3"},
                       {"info conveyor", "cv0  0x00000000  0"},
                       {"info counters", "dc0  0x0000 -> 0x00000000  0"},
                       {"x/2d count", "data 0x0000: 0 1"},
                       {"x/2 .store", "program 0x0015: 0x96 0x00"},
                       {"x/i $pc", "=> 0x0015 in store at a.s:7: imm32:0"},
                       {"print data[$count + 1] - 2", "-1 (0xffffffff)"},
                       {"list", "      2      i0 calli:store"},
                       {"disassemble 2", "   0x0008 at a.s:2: i0"}};
  for (const auto& [command, line] : views) EXPECT_EQ(debug(command), line) << command;
  EXPECT_THAT(debug.debugger().complete("break st"), ::testing::ElementsAre("store"));
  EXPECT_THAT(debug.debugger().complete("reverse-s"),
              ::testing::ElementsAre("reverse-step", "reverse-stepi"));
}

TEST(Debugger, KnowsConstantsAndRoutinesThatBeginWithAHeader) {
  DebugSession debug("%const SIZE 6\ncalli:word return\n:word $\"word $0 imm8 :slot pfill:0,1\nreturn");
  EXPECT_EQ(debug("break word"), "Breakpoint 1 at 0x0006 in word at a.s:3");
  EXPECT_EQ(debug("break 4"), "Breakpoint 2 at 0x0008 in word+2 at a.s:4");
  EXPECT_EQ(debug("print SIZE * 7"), "42 (0x2a)");
  EXPECT_EQ(debug("x/s $word"), "data 0x0000: \"word\"");
  EXPECT_EQ(debug("break b.s:3"), "error: no code came from a file 'b.s'");
}

TEST(Debugger, FollowsAWorkerIntoItsSource) {
  DebugSession debug("17 seb 2 .worker inceptp intrecv\n:worker imm8:5\n:late inc return %align 16", 2);
  EXPECT_EQ(debug("break late; continue"), "Breakpoint 1, core 1, 0x0002 in late at a.s:3: inc");
  EXPECT_EQ(debug("print top"), "5 (0x5)");
  EXPECT_EQ(debug("core 0; print depth"), "0 (0x0)");
}

TEST(Debugger, MistakesGetAHintAndChangeNothing) {
  DebugSession debug(counting);
  const Cases mistakes = {
      {"contineu", "error: unknown command 'contineu'\nhint: did you mean 'continue'?\n"},
      {"break stor", "error: there is no label 'stor'\nhint: did you mean 'store'?\n"},
      {"break 99", "error: there is no code at or after line 99 of 'a.s'\n"},
      {"print", "error: 'print' needs an argument\nhint: print EXPR\n"},
      {"print 1 / 0", "error: division by zero\n"},
      {"print top", "error: that register holds nothing just now\n"},
      {"delete 1", "error: there is no breakpoint or watchpoint '1'\nhint: 'info breakpoints' lists them\n"},
      {"finish", "error: no call is under way\n"}};
  for (const auto& [command, answer] : mistakes) EXPECT_EQ(debug.all(command), answer);
  EXPECT_EQ(debug("print steps"), "0 (0x0)");
  debug.interrupted = true;
  EXPECT_EQ(debug("continue"), "Interrupted.");
}

}  // namespace
}  // namespace asmkit::testing
