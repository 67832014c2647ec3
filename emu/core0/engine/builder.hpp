#pragma once

#include "emu/core0/engine/ir.hpp"

namespace asmkit::core0::ir {

struct Condition {
  Test test;
  Value a;
  Value b;
  std::uint8_t octets = 8;

  [[nodiscard]] Condition opposite() const { return {{test.comparison, !test.negated}, a, b, octets}; }
  /// Nothing if only the run can tell.
  [[nodiscard]] std::optional<bool> known() const;
};

constexpr Condition equal(Value a, Value b) { return {{Id::Beq}, a, b}; }
constexpr Condition differ(Value a, Value b) { return {{Id::Bne}, a, b}; }
constexpr Condition nonzero(Value a) { return differ(a, constant(0)); }
constexpr Condition at_most(Value a, Value b) { return {{Id::Blequ}, a, b}; }

/// How far a path has come.
struct Progress {
  std::int64_t steps = 0;
  std::int64_t cycles = 0;
  /// If passages are logged: the stretch that has been run since the last entry.
  std::optional<Word> stretch{};
};

/// A value, as another plus a constant.
struct Displaced {
  Value base;
  Word displacement = 0;
};

/// Writes a trace. It follows what each cell holds, and works out what is constant or known already.
class Builder {
 public:
  /// The back end keeps the dstack's top `held_words` out of memory, so every exit writes them.
  Builder(const Context& context, Key key, int held_words);

  /// At the width of the machine's words, and at 64 bits.
  Value calculate(Code code, Value a, Value b) { return calculate(code, a, b, context_.word_octets); }
  Value calculate_wide(Code code, Value a, Value b) { return calculate(code, a, b, 8); }
  /// An `Add` or `Sub` that sets the flags.
  Value sum(Code code, Value a, Value b);
  Value carry();
  Value overflow();
  /// Takes sums with constants apart, for when only the bits of `mask` matter. They are the lowest ones.
  [[nodiscard]] Displaced take_apart(Value value, Word mask) const;
  /// The bits of `mask`, which are the lowest ones.
  Value wrap(Value value, Word mask);

  [[nodiscard]] Ring data() const { return context_.data; }
  Value load(Ring ring, Value index);
  void store(Ring ring, Value index, Value word);

  /// The word at `field` octets into a stack's entry.
  [[nodiscard]] Cell in_stack(Area stack, int below = 0, std::size_t field = 0) const;
  static Cell variable(const Word& word) { return cell_at(&word); }
  Value get(Cell cell);
  void set(Cell cell, Value value);
  /// For when the exits that were added show what a cell holds.
  void learn(Cell cell, Value value);
  /// Brings the cells of `Area::Host` up to date and forgets them, as a service may use them.
  void release_variables();
  /// Adds entries, whose words must then be set, or takes them away.
  void grow(Area stack, int entries) { growth_[index_of(stack)] += entries; }
  [[nodiscard]] const PerStack<int>& growth() const { return growth_; }
  Value depth(Area stack);
  /// What is left of it now.
  Value budget();
  void log(Value first, Value second);

  /// Adds the operation as it is.
  Value add(const Operation& operation);
  template <typename T>
  Value peek(const T& variable) {
    return add({Code::Peek, {}, {}, sizeof(T), cell_at(&variable)});
  }
  template <typename T>
  void poke(T& variable, Value value) {
    add({Code::Poke, {}, value, sizeof(T), cell_at(&variable)});
  }

  /// Begins the instruction at `address`, which is run only if the budget and the stacks allow it.
  void begin(Address address, const Needs& needs);
  /// Leaves it to the stepper, which is possible only until it has changed something.
  void decline_if(const Condition& condition) { exit_if(condition, constant(address_), leaving); }
  void exit_if(const Condition& condition, Value address, Key bits);
  /// Ends the trace.
  Trace finish(Value address, Key bits);

  [[nodiscard]] Key key() const { return trace_.key; }
  [[nodiscard]] std::size_t size() const { return trace_.operations.size(); }

  Progress progress;

 private:
  struct Known {
    Cell cell;
    Value value;
    /// What is in memory, if that is known.
    std::optional<Value> stored;
  };

  Value calculate(Code code, Value a, Value b, std::uint8_t octets);
  /// For an operation that gives the same result whenever it is done.
  Value add_once(const Operation& operation);
  Known* find(Cell cell);
  std::size_t add_exit(Value address, Key bits);

  const Context& context_;
  Trace trace_;
  std::vector<Known> known_;
  PerStack<int> growth_{};
  std::optional<Sum> flags_;
  /// The instruction that is under way.
  Address address_ = 0;
};

}  // namespace asmkit::core0::ir
