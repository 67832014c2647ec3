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

TEST_F(DebuggerApi, GivesTheStateAsTypedValuesThatOutliveTheStep) {
  debugger.execute("stepi 2");
  const state::Value stack = debugger.machine().view(0, "stack");
  debugger.execute("continue");
  const std::vector<state::Value>& rows = std::get<state::List>(stack.content).items;
  ASSERT_EQ(rows.size(), 1);
  EXPECT_EQ(rows[0].name, "s0");
  EXPECT_EQ(std::get<state::Integer>(rows[0].content).bits, 1);
}

TEST(StateFormat, NamesAndTextsCannotBreakTextOrJson) {
  const state::Value value{"", state::Record{{{"{a}\n", state::text("{\"\x1b"), state::layout::titled}}}};
  EXPECT_EQ(state::to_text(value), R"({a}\x0A: {"\x1B)");
  EXPECT_EQ(Json::parse(state::to_json(value.content)), Json({{"{a}\n", "{\"\x1b"}}));
}

TEST_F(DebuggerApi, AnInterruptEndsTheCommand) {
  interrupted = true;
  EXPECT_THAT(debugger.execute("continue"), StartsWith("Interrupted.\n"));
}

}  // namespace
}  // namespace asmkit::testing
