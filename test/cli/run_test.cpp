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
  Terminal(const std::filesystem::path& folder, const std::string& arguments) {
    winsize size{24, 200, 0, 0};
    const std::string command =
        "cd '" + folder.string() + "' && TERM=xterm exec '" BUILD_DIR "/bin/asm-emu' " + arguments;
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

TEST_F(Emu, PassesOctetsUntouchedAndWritesTheState) {
  write("a.s", "0 seb - intrecv cv1 dup intsend 5 write bra:-");
  EXPECT_EQ(ok("printf 'a\\r\\n\\0\\377' | asm-emu a.s --state s.json"), std::string("a\r\n\0\xFF", 5));
  EXPECT_EQ(
      read("s.json"),
      R"({"stop":"input","steps":37,"pc":6,"carry":0,"overflow":0,"dstack":[],"dc":[0,0,0,0],"memory":{"5":255}})"
      "\n");
  EXPECT_EQ(fails("echo '1 seb 7 intsend' | asm-emu -", 7), "");
  EXPECT_EQ(fails("asm-emu a.s --max-steps 1", 124), "a.s:1:3: error: stopped at the limit of 1 step");
  EXPECT_EQ(fails("asm-emu a.s --state a.s"), "asm-emu: error: the output 'a.s' is also an input");
}

TEST_F(Emu, AFailedRunLeavesNoStateThatCouldMislead) {
  write("a.s", "0 seb 65 intsend");
  EXPECT_EQ(fails("asm-emu a.s --state s.json >&-"),
            "asm-emu: error: cannot write standard output: Bad file descriptor");
  EXPECT_THAT(fails("asm-emu a.s --state s.json; asm-emu b.s --state s.json"),
              HasSubstr("cannot read 'b.s'"));
  EXPECT_EQ(files(), "a.s\n");
}

TEST_F(Emu, AFaultShowsWhereAndHow) {
  write("a.s", "7 2 loop:+ calli:f + return\n:f add return");
  const std::string state =
      "pc 0x0013: add, after 4 steps\ndstack: 7\ncstack: 0x0012\nastack: empty\nlstack: 0x000d..0x0012 index "
      "0 of 2\n"
      "dc: 0x0000 0x0000 0x0000 0x0000  carry 0  overflow 0  interrupted 0\n";
  const std::string cause = " error: fault: dstack underflow: 'add' needs 2 words, and it holds 1\n";
  const Outcome with_symbols = sh("asm a.s -o a.elf; asm a.s; rm a.s; asm-emu a.elf");
  EXPECT_EQ(with_symbols.status, 125);
  EXPECT_EQ(with_symbols.err, "a.s:2:4:" + cause + ":f add return\n   ^~~\n" + state +
                                  "backtrace:\n#0  0x0013 in f at a.s:2\n#1  0x000d at a.s:1\n");
  EXPECT_EQ(sh("asm-emu a.bin").err, "asm-emu:" + cause + state);
}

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

TEST_F(Emu, DebuggerCommandsAndProgramInputStayApart) {
  write("a.s", "0 seb intrecv cv1\nnop");
  write("commands",
        "\xEF\xBB\xBF"
        "break 2\r\noops\r\ncontinue\r\nprint top");
  EXPECT_THAT(ok("printf A | asm-emu a.s -x commands"), ::testing::EndsWith("(asm) print top\n65 (0x41)\n"));
  EXPECT_THAT(ok("printf B > in; printf 'next\\nprint top' | asm-emu a.s --debug --input in"),
              ::testing::EndsWith("66 (0x42)\n"));
  EXPECT_THAT(ok("printf 'next\\nhelp' | asm-emu a.s --debug"), HasSubstr("The program waits for input"));
}

TEST_F(Emu, TraceAndHazards) {
  write("a.s", "1 read\nread2:1 -2");
  EXPECT_EQ(ok("asm-emu a.s --trace t; tr -s ' ' < t"),
            " 1 0000 imm32:1 a.s:1 [1]\n 2 0005 read a.s:1 []\n 3 0006 read2:1 a.s:2 [0]\n 4 0008 imm32:-2 "
            "a.s:2 [0 -2]\n");
  EXPECT_THAT(fails("asm-emu a.s --hazards", 0),
              StartsWith("a.s:2:1: warning: hazard stale-dc at pc 0x0006, step 3:"));
  ok("echo ' %allow stale-dc' >> a.s; asm a.s -o a.elf; asm-emu a.elf --hazards");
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
