#include "emu/testing/test_machine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "emu/testing/comparisons.hpp"

namespace asmkit {
namespace {

constexpr std::uint64_t most_directives_in_a_row = 100'000;

BusNumber bus_of(const ImageTestDirective& directive) { return static_cast<BusNumber>(directive.values[0]); }

Diagnostic mismatch_at(const ImageTestDirective& directive, std::string message, std::string comparison) {
  return {Severity::Error,      ErrorCode::Assertion, directive.location, std::move(message), {}, {},
          std::move(comparison)};
}

Diagnostic limit_at(const ImageTestDirective& directive, std::string message) {
  return {Severity::Error, ErrorCode::Limit, directive.location, std::move(message)};
}

}  // namespace

TestMachine::TestMachine(std::unique_ptr<Machine> fresh, std::shared_ptr<TestConsole> console,
                         const TestProgram& program, const ImageTestDirective& test,
                         std::vector<Arrival> planned)
    : WrappedMachine(std::move(fresh)),
      console_(std::move(console)),
      program_(program),
      planned_(std::move(planned)) {
  inner().jump_to(0, test.address + 1);
}

const std::optional<Stop>& TestMachine::stop() const { return at_directive() ? stop_ : inner().stop(); }

Machine::Disassembled TestMachine::instruction_at(CoreIndex core, Address address) const {
  const ImageTestDirective* directive = core == 0 ? program_.directive_at(*this, address) : nullptr;
  if (directive == nullptr) return inner().instruction_at(core, address);
  return {std::string(test_directive_names[index_of(directive->action)])};
}

std::optional<Event> TestMachine::advance(Cycle cycle_limit) {
  if (at_directive()) return std::nullopt;
  stop_.reset();
  console_->lengths = lengths_;
  const std::optional<Event> event = inner().step_until(cycle_limit);
  obey();
  lengths_ = console_->lengths;
  return event;
}

void TestMachine::run_until(std::uint64_t step_limit, Cycle cycle_limit) {
  if (at_directive()) return;
  stop_.reset();
  console_->lengths = lengths_;
  inner().run_until(step_limit, cycle_limit);
  obey();
  lengths_ = console_->lengths;
}

Glide TestMachine::glide(std::uint64_t most_steps, Cycle cycle_limit, const Lookout& lookout) {
  if (stop() || !awaited_.empty()) return {};
  console_->lengths = lengths_;
  const Glide done = inner().glide(most_steps, cycle_limit, lookout);
  lengths_ = console_->lengths;
  return done;
}

std::optional<Event> TestMachine::step_until(Cycle cycle_limit) {
  while (true) {
    for (const Arrival& arrival : planned_) {
      if (arrival.steps == steps() && std::ranges::count(awaited_, arrival.directive) > 0)
        deliver(*arrival.directive);
    }
    const std::optional<Event> event = advance(cycle_limit);
    if (event || stop() || cycles() >= cycle_limit) return event;
  }
}

void TestMachine::deliver(const ImageTestDirective& directive) {
  std::erase(awaited_, &directive);
  arrivals_.push_back({&directive, steps()});
  console_->lengths = lengths_;
  inner().inject_word(bus_of(directive), words_in(directive)[0]);
}

/// A marker is no instruction, so the inner machine faults at it, with nothing changed and no time spent.
void TestMachine::obey() {
  const std::optional<Stop>& stopped = inner().stop();
  if (!stopped || stopped->kind != StopKind::Fault || stopped->core != 0) return;
  const ImageTestDirective* directive = program_.directive_at(*this, pc(0).value_or(0));
  if (directive == nullptr) return;
  if (std::exchange(steps_at_last_directive_, steps()) != steps()) directives_in_a_row_ = 0;
  ++directives_in_a_row_;
  failure_ = check(*directive);
  if (failure_) {
    stop_ = Stop{StopKind::Fault, 0, 0, failure_->message};
  } else if (directive->action == TestAction::End) {
    stop_ = Stop{StopKind::End};
  } else {
    carry_out(*directive);
  }
}

bool TestMachine::overlook_failure() {
  const Diagnostic* failed = failure();
  const ImageTestDirective* directive = program_.directive_at(*this, pc(0).value_or(0));
  if (failed == nullptr || directive == nullptr ||
      failed->code != decltype(failed->code)(ErrorCode::Assertion))
    return false;
  stop_.reset();
  console_->lengths = lengths_;
  carry_out(*directive);
  return true;
}

std::vector<std::uint64_t> TestMachine::words_in(const ImageTestDirective& directive) const {
  std::vector<std::uint64_t> words;
  for (const std::int64_t value : std::span(directive.values).subspan(names_a_bus(directive.action) ? 1 : 0))
    words.push_back(static_cast<std::uint64_t>(value) & (UINT64_MAX >> (64 - word_bits())));
  return words;
}

std::optional<Diagnostic> TestMachine::check_sent(const ImageTestDirective& directive) const {
  const BusNumber bus = bus_of(directive);
  const SentWords sent = words_sent(bus);
  if (sent.count > sent.kept.size()) {
    return limit_at(directive, fmt::format("bus {} was sent {}, and only {} are kept", bus,
                                           count_of(sent.count, "word"), sent.kept.size()));
  }
  const auto checked = words_checked_.find(bus);
  std::vector<std::uint64_t> found;
  for (const TimedWord& each : sent.kept.subspan(checked == words_checked_.end() ? 0 : checked->second))
    found.push_back(each.word);
  const std::vector<std::uint64_t> expected = words_in(directive);
  if (found == expected) return std::nullopt;
  return mismatch_at(directive, fmt::format("bus {} was not sent what was expected", bus),
                     compare_words(expected, found, word_bits()));
}

std::optional<Diagnostic> TestMachine::check(const ImageTestDirective& directive) const {
  if (directives_in_a_row_ > most_directives_in_a_row)
    return limit_at(directive, fmt::format("{} directives ran with no instruction between them",
                                           most_directives_in_a_row));
  const auto too_much = [&](std::string_view what) {
    return limit_at(directive, fmt::format("a test can have at most {} MiB of {}",
                                           TestConsole::most_octets / limits::mebibyte, what));
  };
  switch (directive.action) {
    case TestAction::Begin:
      return Diagnostic{Severity::Error, ErrorCode::Fault, {}, "it ran off the end of the program"};
    case TestAction::Expect: {
      const std::vector<std::uint64_t> expected = words_in(directive);
      const std::vector<std::uint64_t> found = operand_words(0);
      if (found == expected) break;
      return mismatch_at(directive, "the dstack is not what was expected",
                         compare_words(expected, found, word_bits()));
    }
    case TestAction::ExpectCycles: {
      const auto most = static_cast<Cycle>(directive.values[0]);
      const Cycle taken = cycles().value_or(0);
      if (taken <= most) break;
      return mismatch_at(directive, "it took too long",
                         fmt::format("expected: at most {}\nfound:    {}\n", count_of(most, "cycle"),
                                     count_of(taken, "cycle")));
    }
    case TestAction::ExpectOutput: {
      if (console_->lengths.output > TestConsole::most_octets) return too_much("output");
      const std::string_view found = console_->output_since(output_checked_);
      if (found == directive.text) break;
      return mismatch_at(directive, "the output is not what was expected",
                         compare_texts(directive.text, found));
    }
    case TestAction::ExpectSent: return check_sent(directive);
    case TestAction::Input:
      if (console_->lengths.input + directive.text.size() > TestConsole::most_octets)
        return too_much("input");
      break;
    default: break;
  }
  return std::nullopt;
}

void TestMachine::carry_out(const ImageTestDirective& directive) {
  inner().pass_test_marker();
  switch (directive.action) {
    case TestAction::Expect:
      while (stack_top(0).depth > 0) inner().pop_operand(0);
      break;
    case TestAction::ExpectOutput: output_checked_ = console_->lengths.output; break;
    case TestAction::ExpectSent:
      words_checked_[bus_of(directive)] = words_sent(bus_of(directive)).count;
      break;
    case TestAction::Input:
      // A uart with a baud rate must see the line idle first, or it would count the text's time from cycle 0.
      inner().notice_input();
      console_->add_input(directive.text);
      inner().notice_input();
      break;
    case TestAction::Interrupt: inner().inject_word(bus_of(directive), words_in(directive)[0]); break;
    case TestAction::InterruptAnywhere:
      // In a loop, only the first turn counts.
      if (std::ranges::count(awaited_, &directive) +
              std::ranges::count(arrivals_, &directive, &Arrival::directive) ==
          0)
        awaited_.push_back(&directive);
      break;
    default: break;
  }
}

}  // namespace asmkit
