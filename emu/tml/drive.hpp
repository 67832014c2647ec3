#pragma once

#include <set>

#include "emu/single_core.hpp"
#include "emu/tml/loop_watch.hpp"
#include "emu/tml/motion.hpp"

namespace asmkit::tml {

/// A Technosoft drive. This class follows the program's flow, and decides when time passes.
class Drive final : public SingleCore<Drive> {
 public:
  Drive(const Image& image, Console& console, const MachineOptions& options);
  /// Nothing if a sample passed instead, so that the debugger can stop in the middle of a wait.
  std::optional<Event> execute();

  [[nodiscard]] std::optional<Address> pc(CoreIndex /*core*/) const override { return ip_; }
  [[nodiscard]] std::vector<Address> call_sites(CoreIndex core) const override;
  [[nodiscard]] std::vector<StackUse> stack_use(CoreIndex /*core*/) const override {
    return {{"stack", stack_.size(), setup_->stack_words}};
  }
  [[nodiscard]] Disassembled instruction_at(CoreIndex core, Address address) const override;
  [[nodiscard]] std::optional<std::uint64_t> cell(CoreIndex core, Memory memory,
                                                  Address address) const override;
  [[nodiscard]] std::optional<std::int64_t> read_register(CoreIndex core,
                                                          std::string_view name) const override;
  [[nodiscard]] std::optional<TypedVariable> variable(std::string_view name) const override;
  [[nodiscard]] std::size_t word_octets() const override { return sizeof(Word); }
  [[nodiscard]] std::span<const RegisterName> register_names() const override;
  [[nodiscard]] std::span<const std::string_view> view_names() const override;
  [[nodiscard]] state::Value view(CoreIndex core, std::string_view name) const override;
  [[nodiscard]] state::Value operands(CoreIndex core) const override;
  [[nodiscard]] state::Record final_state() const override;
  [[nodiscard]] std::vector<Output> files_written() const override;

  void write_register(CoreIndex core, std::string_view name, std::int64_t value) override;
  void write_cell(CoreIndex core, Memory memory, Address address, std::uint64_t value) override;
  void push_operand(CoreIndex core, std::uint64_t value) override;
  void jump_to(CoreIndex core, Address address) override;
  void begin_call(CoreIndex core, Address address) override;

 private:
  /// Who a list of variables is for. A result has every digit of a `fixed`, and a person sees only those that
  /// tell it from its neighbours. The list for a single line leaves out what is derived.
  enum class Shown : std::uint8_t { AsResult, ToPerson, OnOneLine };

  // drive.cpp
  std::optional<Event> run_statement();
  std::optional<Event> end();
  /// Returns where the statement goes, if not to the next.
  std::optional<Word> perform(const Instruction& instruction);
  std::optional<Word> transfer(const Instruction& instruction, Word target);
  std::optional<Word> call_function(const Instruction& instruction);
  /// Ends the call that was made at that depth, and all within it. Returns the address to go back to.
  Word unwind(std::size_t depth);
  bool wait_is_over(const Instruction& wait);
  void pass_sample();
  void print_variables();
  void pass_on_remarks();
  [[nodiscard]] std::uint64_t fingerprint() const;

  // views.cpp
  /// The declared variables or, if there are none, the words of user memory that are not 0. Then the built-in
  /// variables that are not 0. Each gets `field_layout`.
  [[nodiscard]] state::Record shown_variables(Shown shown, std::string_view field_layout) const;
  [[nodiscard]] state::Value axis_view() const;

  Console* console_;
  std::function<void(const Notice&)> on_notice_;
  std::shared_ptr<const Setup> setup_;
  Memories memories_;
  Motion motion_;
  Word ip_;
  std::vector<Word> stack_;
  /// The depth of the stack before the CALLS that is under way: a call that ABORT can cancel.
  std::optional<std::size_t> cancelable_;
  /// When the `WAIT!` at `ip_` began, if it has.
  std::optional<Samples> waiting_since_;
  LoopWatch loop_watch_;
  bool reads_inputs_ = false;
  /// Each remark is made only once.
  std::set<std::pair<Word, std::string_view>> remarks_made_;
};

}  // namespace asmkit::tml
