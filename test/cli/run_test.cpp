#include <poll.h>
#include <pty.h>
#include <unistd.h>

#include <csignal>
#include <utility>

#include "test/cli/helpers.hpp"

namespace asmkit::testing {
namespace {

using Emu = Shell;

/// A program at the other end of a real pseudo-terminal.
class Terminal {
 public:
  Terminal(const std::filesystem::path& folder, const std::string& arguments,
           const std::string& program = "'" BUILD_DIR "/bin/asm-emu'") {
    winsize size{24, 200, 0, 0};
    const std::string command =
        "cd '" + folder.string() + "' && TERM=xterm exec " + program + " " + arguments;
    child_ = forkpty(&descriptor_, nullptr, nullptr, &size);
    if (child_ == 0) _exit(execl("/bin/sh", "sh", "-c", command.c_str(), nullptr));
  }
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() {
    if (child_ > 0 && kill(child_, SIGKILL) == 0) finish();
    close(descriptor_);
  }

  /// Types, and waits for `wanted` to appear.
  ::testing::AssertionResult answers(std::string_view keys, std::string_view wanted) {
    constexpr int patience_ms = 60000;
    if (::write(descriptor_, keys.data(), keys.size()) < 0)
      return ::testing::AssertionFailure() << "cannot type";
    for (std::string screen; !screen.ends_with(wanted);) {
      pollfd request{descriptor_, POLLIN, 0};
      char c = 0;
      if (poll(&request, 1, patience_ms) <= 0 || ::read(descriptor_, &c, 1) != 1)
        return ::testing::AssertionFailure() << "saw only: " << screen;
      screen += c;
    }
    return ::testing::AssertionSuccess();
  }

  /// The same, and then waits until the prompt is back and takes single keys.
  ::testing::AssertionResult prompts(std::string_view keys, std::string_view wanted) {
    auto result = answers(keys, wanted);
    if (result) result = answers("", "(asm) ");
    for (termios mode{}; result && tcgetattr(descriptor_, &mode) == 0 && (mode.c_lflag & ICANON) != 0;)
      usleep(1000);
    return result;
  }

  int finish() {
    int status = 0;
    waitpid(std::exchange(child_, 0), &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

 private:
  int descriptor_ = -1;
  pid_t child_ = 0;
};

constexpr std::string_view squares = R"(3 loop:+
    i0 calli:double drop
+ 0 bz:+
    nop
+ return
:double
    dup add
    return
)";

TEST_F(Emu, FlushesBeforeItWaitsAtATerminal) {
  write("a.s", "0 seb - '?' intsend intrecv cv1 inc intsend bra:-");
  Terminal terminal(folder(), "a.s");
  EXPECT_TRUE(terminal.answers("", "?"));
  EXPECT_TRUE(terminal.answers("a\n", "b?\v?"));
  EXPECT_TRUE(terminal.answers("\x04", ""));
  EXPECT_EQ(terminal.finish(), 0);
}

TEST_F(Emu, TypingInterruptsABusyProgram) {
  write("a.s", "0 seb .h intset inten '?' intsend - bra:- :h 1 seb cv1 intsend");
  Terminal terminal(folder(), "a.s");
  EXPECT_TRUE(terminal.answers("", "?"));
  EXPECT_TRUE(terminal.answers("A\n", "A"));
  EXPECT_EQ(terminal.finish(), 'A');
}

TEST_F(Emu, TheDebuggerCompletesRecallsAndSurvivesCtrlC) {
  write("a.s", "nop\n:somewhere 0 seb 0x21 intsend 10 intsend\n- bra:-");
  Terminal terminal(folder(), "--debug a.s");
  ASSERT_TRUE(terminal.prompts("", "a.s:1"));
  EXPECT_TRUE(terminal.prompts("bre\tsome\t\n", "Breakpoint 1 at 0x0001"));
  EXPECT_TRUE(terminal.prompts("\x10\n", "Breakpoint 2 at 0x0001"));
  EXPECT_TRUE(terminal.prompts("stepi\n", "Breakpoint 1,"));
  EXPECT_TRUE(terminal.prompts("\n", "somewhere+5"));
  EXPECT_TRUE(terminal.answers("continue\n", "!"));
  EXPECT_TRUE(terminal.prompts("\x03", "Interrupted."));
  EXPECT_TRUE(terminal.answers("nonsense", "nonsense"));
  EXPECT_TRUE(terminal.prompts("\x03", ""));
  EXPECT_TRUE(terminal.prompts("print 6 * 7\n", "42 (0x2a)"));
  EXPECT_TRUE(terminal.answers("quit\n", "quit"));
  EXPECT_EQ(terminal.finish(), 0);
}

TEST_F(Emu, TheDebuggersPromptStillEditsAfterCtrlZAndFg) {
  write("a.s", "nop\n:somewhere nop");
  Terminal terminal(folder(), "--norc --noediting -i", "env PS1='shell> ' HISTFILE= bash");
  ASSERT_TRUE(terminal.answers("", "shell> "));
  ASSERT_TRUE(terminal.prompts("'" BUILD_DIR "/bin/asm-emu' --debug a.s\n", "a.s:1"));
  ASSERT_TRUE(terminal.answers("br", "br"));
  ASSERT_TRUE(terminal.answers("\x1A", "shell> "));
  ASSERT_TRUE(terminal.prompts("fg\n", "--debug"));
  EXPECT_TRUE(terminal.prompts("e\tsome\t\n", "Breakpoint 1 at 0x0001"));
}

TEST_F(Emu, CallgrindReadsTheProfile) {
  NEED_PROGRAMS("callgrind_annotate");
  write("a.s", squares);
  const std::string report =
      ok("asm-emu a.s --profile p; callgrind_annotate --inclusive=yes --auto=no p | sed 's/ *(.*%)//'");
  EXPECT_THAT(report, HasSubstr("Deepest dstack: 2 of 127"));
  EXPECT_THAT(report, HasSubstr("23  a.s:start"));
  EXPECT_THAT(report, HasSubstr(" 9  a.s:double"));
}

TEST_F(Emu, GenhtmlReadsTheCoverage) {
  NEED_PROGRAMS("genhtml");
  write("a.s", squares);
  const std::string report = ok("asm-emu a.s --coverage c; genhtml --branch-coverage c -o html");
  EXPECT_THAT(report, HasSubstr("(6 of 7 lines)"));
  EXPECT_THAT(report, HasSubstr("(1 of 2 branches)"));
  EXPECT_THAT(read("c"), HasSubstr("DA:2,3\nDA:3,1\nDA:4,0\n"));
  EXPECT_THAT(read("c"), HasSubstr("FNDA:3,double\n"));
}

}  // namespace
}  // namespace asmkit::testing
