#include "emu/debugger/debugger.hpp"
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

class DebuggerApi : public ::testing::Test {
 protected:
  Built built{"calli:store return\n:store 1 $count write return\n:count $9"};
  Inspector inspector{built.image.value(), built.sources};
  StringConsole console;
  std::atomic<bool> interrupted = false;
  Debugger debugger{inspector, {all_targets()[0].make_machine, {}}, nullptr, console, interrupted};
};

TEST_F(DebuggerApi, CompletesLabelsAndCommands) {
  EXPECT_THAT(debugger.complete("break st"), ::testing::ElementsAre("store"));
  EXPECT_THAT(debugger.complete("reverse-s"), ::testing::ElementsAre("reverse-step", "reverse-stepi"));
}

TEST_F(DebuggerApi, TellsWhetherACommandFailed) {
  for (const std::string_view mistake :
       {"contineu", "break nowhere", "print 1 / 0", "stack 3", "x/2q count"}) {
    debugger.execute(mistake);
    EXPECT_TRUE(debugger.last_command_failed()) << mistake;
    debugger.execute("stack");
    EXPECT_FALSE(debugger.last_command_failed()) << mistake;
  }
}

TEST_F(DebuggerApi, AnInterruptEndsTheCommand) {
  interrupted = true;
  EXPECT_THAT(debugger.execute("continue"), StartsWith("Interrupted.\n"));
}

}  // namespace
}  // namespace asmkit::testing
