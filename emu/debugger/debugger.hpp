#pragma once

#include "emu/debugger/controller.hpp"

namespace asmkit {

struct DebuggerOptions {
  MachineMaker make_machine;
  MachineOptions machine;
  std::uint64_t step_limit = UINT64_MAX;
  /// The session begins when this many steps have run, or where the machine stops if that is sooner.
  std::uint64_t first_step = 0;
  Cycle cycle_limit = never;
};

/// Obeys GDB-like commands, and answers each with text. It reads and prints nothing itself.
///
/// This class only parses commands and words the answers. `Controller` decides where running stops,
/// `Timeline` makes going backwards possible, and `Query` works out expressions.
class Debugger {
 public:
  /// `input` may be null. Setting `interrupted` ends the command that is running.
  Debugger(const Inspector& inspector, const DebuggerOptions& options, Console* input, Console& output,
           std::atomic<bool>& interrupted);

  /// Returns the answer, which for a bad command is an error message.
  std::string execute(std::string_view line);
  /// The last `execute` answered with an error. A fault of the program is no failure of the command.
  [[nodiscard]] bool last_command_failed() const { return last_command_failed_; }
  /// Some `assert` of this session has failed.
  [[nodiscard]] bool an_assertion_failed() const { return an_assertion_failed_; }
  /// What an empty line at a prompt means: the last command again, if it ran the program.
  [[nodiscard]] const std::string& repeatable() const { return repeatable_; }
  /// The ways to finish the last word of `line`.
  [[nodiscard]] std::vector<std::string> complete(std::string_view line) const;
  /// The next instruction, with its source line and the operands.
  [[nodiscard]] std::string where() const;
  [[nodiscard]] bool has_quit() const { return quit_; }
  [[nodiscard]] const Machine& machine() const { return timeline_.machine(); }

  // For an editor, which asks for the same things in a protocol of its own.

  /// `execute`, for a line that has a command. Throws Failure.
  std::string obey(const std::string& line);
  [[nodiscard]] Query query(std::string_view text) const {
    return {text, inspector_, machine(), last_result_};
  }
  /// A trigger for `watch WHAT`. Throws Failure.
  [[nodiscard]] Trigger watchpoint(std::string_view what) const;
  /// Returns its number. Throws Failure.
  int add(Trigger trigger, std::string_view condition);
  Controller& controller() { return controller_; }
  Timeline& timeline() { return timeline_; }

 private:
  struct Command {
    std::string_view name;
    /// Separated by spaces.
    std::string_view aliases;
    /// As `help` shows them.
    std::string_view arguments;
    std::string_view help;
    std::string (Debugger::*obey)(const Command& command, std::string_view arguments);
    /// For a command that moves: how far.
    Stride stride = Stride::Unbounded;

    [[nodiscard]] bool goes_backwards() const { return name.starts_with("reverse-"); }
  };
  static std::span<const Command> commands();

  // debugger.cpp
  static const Command& find_command(std::string_view word);
  [[nodiscard]] std::vector<std::string_view> info_topics() const;
  /// The whole word at the address that `address` gives.
  [[nodiscard]] Query word_at(const Query& address) const;
  [[nodiscard]] std::int64_t value_of(const Query& wanted) const;
  /// The source of the next instruction, outside any macro.
  [[nodiscard]] Location source_here() const;
  /// The addresses that the PLACE of a command names; the next instruction if `text` is empty.
  [[nodiscard]] std::vector<Address> places(std::string_view text) const;
  std::string on_help(const Command& command, std::string_view arguments);
  std::string on_quit(const Command& command, std::string_view arguments);

  // run_commands.cpp
  std::string describe(const Halt& halt);
  [[nodiscard]] std::string describe_new_trigger(int number) const;
  [[nodiscard]] std::vector<int> trigger_numbers(std::string_view arguments) const;
  std::string on_run(const Command& command, std::string_view arguments);
  std::string on_move(const Command& command, std::string_view arguments);
  std::string on_break(const Command& command, std::string_view arguments);
  std::string on_watch(const Command& command, std::string_view arguments);
  std::string on_condition(const Command& command, std::string_view arguments);
  std::string on_change_triggers(const Command& command, std::string_view arguments);
  std::string on_core(const Command& command, std::string_view arguments);
  std::string on_input(const Command& command, std::string_view arguments);

  // change_commands.cpp
  [[nodiscard]] Query target_of_set(std::string_view text) const;
  std::string on_set(const Command& command, std::string_view arguments);
  std::string on_call(const Command& command, std::string_view arguments);

  // view_commands.cpp
  /// `what` is the argument of a `display`.
  std::string show_display(int number, std::string_view what);
  std::string show_displays();
  [[nodiscard]] std::string list_triggers() const;
  [[nodiscard]] std::string list_cores() const;
  [[nodiscard]] std::string list_instructions(Address first, std::uint64_t count) const;
  /// The memory and the address that the ADDRESS of an `x` command names.
  [[nodiscard]] std::pair<Memory, Address> examined_address(std::string_view text, bool wants_code) const;
  std::string on_info(const Command& command, std::string_view arguments);
  std::string on_backtrace(const Command& command, std::string_view arguments);
  std::string on_print(const Command& command, std::string_view arguments);
  std::string on_display(const Command& command, std::string_view arguments);
  std::string on_undisplay(const Command& command, std::string_view arguments);
  std::string on_assert(const Command& command, std::string_view arguments);
  std::string on_examine(const Command& command, std::string_view arguments);
  std::string on_list(const Command& command, std::string_view arguments);
  std::string on_disassemble(const Command& command, std::string_view arguments);

  const Inspector& inspector_;
  Timeline timeline_;
  Controller controller_;
  int triggers_made_ = 0;
  std::map<int, std::string> displays_;
  int displays_made_ = 0;
  /// What `$` stands for.
  std::optional<std::int64_t> last_result_;
  std::string repeatable_;
  bool an_assertion_failed_ = false;
  bool last_command_failed_ = false;
  bool quit_ = false;
};

}  // namespace asmkit
