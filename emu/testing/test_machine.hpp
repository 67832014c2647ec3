#pragma once

#include <map>

#include "emu/testing/test_program.hpp"
#include "emu/testing/wrapped_machine.hpp"

namespace asmkit {

/// The moment at which the word of an `%interrupt_anywhere` comes, in one run of a test.
struct Arrival {
  const ImageTestDirective* directive = nullptr;
  std::uint64_t steps = 0;
};

/// A machine that starts at a test, and obeys the test's directives as it comes to them. It stops with `End`
/// at `%endtest`, and with `Fault` at a check that fails. As it is a Machine, the debugger can run it too.
class TestMachine final : public WrappedMachine {
 public:
  /// `fresh` has not run, and uses `console`. `planned` says when the words of `%interrupt_anywhere` come.
  TestMachine(std::unique_ptr<Machine> fresh, std::shared_ptr<TestConsole> console,
              const TestProgram& program, const ImageTestDirective& test, std::vector<Arrival> planned = {});

  [[nodiscard]] std::unique_ptr<Machine> clone() const override {
    return std::make_unique<TestMachine>(*this);
  }
  std::optional<Event> step() override { return step_until(never); }
  std::optional<Event> step_until(Cycle cycle_limit) override;
  void run(std::uint64_t step_limit) override { run_until(step_limit, never); }
  /// It also returns after each directive, and does not look at the planned arrivals.
  void run_until(std::uint64_t step_limit, Cycle cycle_limit) override;
  [[nodiscard]] bool can_glide() const override { return inner().can_glide(); }
  Glide glide(std::uint64_t most_steps, Cycle cycle_limit, const Lookout& lookout) override;
  [[nodiscard]] const std::optional<Stop>& stop() const override;
  [[nodiscard]] Disassembled instruction_at(CoreIndex core, Address address) const override;

  /// Runs one event, or else obeys one directive and returns nothing.
  std::optional<Event> advance(Cycle cycle_limit);

  [[nodiscard]] bool passed() const { return at_directive() && !failure_; }
  /// The check at which it has stopped, if any.
  [[nodiscard]] const Diagnostic* failure() const {
    return at_directive() && failure_ ? &*failure_ : nullptr;
  }
  /// Goes on after a failed check as if it had held. False if the failure was of another kind.
  bool overlook_failure();

  /// The `%interrupt_anywhere` directives that it has passed, and whose words have not come yet.
  [[nodiscard]] const std::vector<const ImageTestDirective*>& awaited() const { return awaited_; }
  void deliver(const ImageTestDirective& directive);
  [[nodiscard]] const std::vector<Arrival>& arrivals() const { return arrivals_; }

 private:
  /// A change from outside makes the inner machine try again, and so ends this state too.
  [[nodiscard]] bool at_directive() const { return stop_ && inner().stop(); }
  /// Obeys the directive at which the inner machine has stopped, if any.
  void obey();
  /// What is wrong, if the directive is a check that fails, or cannot be obeyed.
  [[nodiscard]] std::optional<Diagnostic> check(const ImageTestDirective& directive) const;
  [[nodiscard]] std::optional<Diagnostic> check_sent(const ImageTestDirective& directive) const;
  /// Has the directive's effect, and moves on.
  void carry_out(const ImageTestDirective& directive);
  /// The directive's values as words, without its bus.
  [[nodiscard]] std::vector<std::uint64_t> words_in(const ImageTestDirective& directive) const;
  [[nodiscard]] unsigned word_bits() const { return static_cast<unsigned>(8 * word_octets()); }

  std::shared_ptr<TestConsole> console_;
  const TestProgram& program_;
  TestConsole::Lengths lengths_;
  /// How much the earlier checks have covered.
  std::uint64_t output_checked_ = 0;
  std::map<BusNumber, std::uint64_t> words_checked_;
  std::vector<const ImageTestDirective*> awaited_;
  std::vector<Arrival> planned_;
  std::vector<Arrival> arrivals_;
  /// Directives cost no step, so a loop of nothing else needs a limit of its own.
  std::uint64_t directives_in_a_row_ = 0;
  std::uint64_t steps_at_last_directive_ = 0;
  std::optional<Stop> stop_;
  std::optional<Diagnostic> failure_;
};

}  // namespace asmkit
