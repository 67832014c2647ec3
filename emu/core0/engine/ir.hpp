#pragma once

#include <cstddef>

#include "emu/core0/core.hpp"

/// The intermediate form: what a path through a program does, in terms that know nothing of core0's
/// instructions.
///
/// A trace is a straight list of operations, each of which gives at most one result. Moving words about on a
/// stack takes no operation. The stacks, the counters and the flags stay as they were until the trace is
/// left, and each exit says what must be written to them then.
namespace asmkit::core0::ir {

/// A constant, or the result of an earlier operation.
struct Value {
  /// The constant, or the operation's index.
  Word number = 0;
  bool is_result = false;

  [[nodiscard]] bool is(Word constant) const { return !is_result && number == constant; }
  friend bool operator==(const Value&, const Value&) = default;
};

constexpr Value constant(Word number) { return {number, false}; }
inline Word address_of(const void* variable) { return reinterpret_cast<std::uintptr_t>(variable); }

/// The core's stacks, the engine's log, which is filled like a stack, and the emulator's other variables.
enum class Area : std::uint8_t { Dstack, Cstack, Astack, Lstack, Log, Host };
inline constexpr std::size_t stack_count = index_of(Area::Host);
template <typename T>
using PerStack = std::array<T, stack_count>;

/// Where a stack lies in the emulator's memory.
struct StackLayout {
  /// The entry that is on top while the depth is 0.
  std::byte* bottom = nullptr;
  std::size_t* depth = nullptr;
  /// The octets of an entry, a power of two.
  int stride = 0;
  int limit = 0;
};

/// A `Word` of state.
struct Cell {
  Area area = Area::Host;
  /// In octets, from the entry that was on top when the trace began. For `Host`, an address.
  std::int64_t offset = 0;

  friend bool operator==(const Cell&, const Cell&) = default;
};

/// One of the emulator's own variables.
inline Cell cell_at(const void* variable) {
  return {Area::Host, static_cast<std::int64_t>(address_of(variable))};
}

enum class Code : std::uint8_t {
  // These calculate with `a` and `b`, as the instructions of the same names do.
  Add,
  Sub,
  And,
  Or,
  Xor,
  Lsl,
  Lsr,
  Asr,
  Csl,
  Csr,
  Multiply,
  /// 1 if a < b, unsigned, or else 0.
  Less,

  // These give what was so when the trace began.
  /// What is in the cell's memory. For a cell of `Area::Host`, what was there after the last `Serve`.
  Get,
  /// Of the cell's area.
  Depth,
  Budget,
  /// A cell of the dstack that the back end keeps out of memory. These come first in a trace.
  Held,

  /// Gives the word at `a` in the operation's ring.
  Load,
  /// Gives the emulator's variable in the cell, as it is now.
  Peek,

  // The rest have effects. The first two put `b` where `Load` and `Peek` look.
  Store,
  Poke,
  /// Calls `Context::serve`, and gives its answer.
  Serve,
  /// Takes the exit if the comparison `test` holds.
  ExitIf,
  /// Takes the exit unless its `needs` are met.
  Require,
  Exit,
};

constexpr bool is_calculation(Code code) { return code <= Code::Less; }
constexpr bool commutes(Code code) {
  return code == Code::Add || code == Code::And || code == Code::Or || code == Code::Xor ||
         code == Code::Multiply;
}
constexpr bool has_effect(Code code) { return code >= Code::Store; }
constexpr bool has_exit(Code code) { return code >= Code::ExitIf; }

/// Named by the branch that makes it. `negated` turns it round.
struct Test {
  Id comparison = Id::Beq;
  bool negated = false;
};

/// A bus instruction, and the cycles from the trace's start to its own.
struct Service {
  Id id = Id::Reserved;
  std::uint16_t cycles = 0;
};

/// An array of words whose indices wrap: data memory, or a part of a conveyor.
struct Ring {
  Word* words = nullptr;
  /// Its size, a power of two, less 1.
  Word mask = 0;

  friend bool operator==(const Ring&, const Ring&) = default;
};

struct Operation {
  Code code = Code::Exit;
  Value a{};
  Value b{};
  /// The width of a calculation or a comparison, or of the variable of `Peek` and `Poke`.
  std::uint8_t octets = 8;
  Cell cell{};
  Test test{};
  Service service{};
  /// An index into the trace's exits.
  std::size_t exit = 0;
  Ring ring{};
  /// Added to `a`, to give the index in the ring.
  Word displacement = 0;
};

/// Names a trace, or the way back to the engine: an address, and the bits below.
using Key = std::uint64_t;
/// The last instruction has led here, and if a loop ends here its turn has yet to be counted.
inline constexpr Key arriving = 1;
/// The trace checks its needs before each instruction, and not once for all.
inline constexpr Key careful = 2;
/// It runs in an interrupt handler, and so has the other conveyor. No trace enters or leaves a handler.
inline constexpr Key in_handler = 4;
inline constexpr unsigned key_shift = 3;
inline constexpr std::size_t keys_per_address = 1U << key_shift;
/// The run is over for now.
inline constexpr Key leaving = Key{1} << 62;

constexpr Key key_of(Address address, Key bits = 0) { return address << key_shift | bits; }
constexpr Address address_in(Key key) { return (key & ~leaving) >> key_shift; }

/// The flags are those of this `Add` or `Sub`.
struct Sum {
  Code code = Code::Add;
  Value a{};
  Value b{};
};

struct Write {
  Cell cell;
  Value value;
};

/// The budget and the depths with which some instructions can run.
struct Needs {
  std::int64_t budget = 0;
  PerStack<int> least{};
  PerStack<int> room{};
};

struct Exit {
  /// What is worked out only if this exit is taken. They are numbered on from the trace's last operation.
  std::vector<Operation> operations;
  std::vector<Write> writes;
  /// The entries that each stack gains.
  PerStack<int> growth{};
  std::optional<Sum> flags;
  /// Where to go on: the address, and the other bits of the key.
  Value address;
  Key bits = 0;
  /// What comes off the budget, and how much more that is than the steps.
  std::int64_t cycles = 0;
  std::int64_t extra_cycles = 0;
  /// For the exit of a `Require`.
  Needs needs{};

  [[nodiscard]] bool keeps_depths() const {
    return std::all_of(growth.begin(), growth.begin() + index_of(Area::Log), std::logical_not());
  }
};

/// Visits each value that an exit needs once its operations are done.
template <typename ExitOrConst, typename Visit>
void for_each_value(ExitOrConst& exit, Visit visit) {
  for (auto& write : exit.writes) visit(write.value);
  if (exit.flags) visit(exit.flags->a);
  if (exit.flags) visit(exit.flags->b);
  visit(exit.address);
}

struct Trace {
  Key key = 0;
  /// The last one is an `Exit`.
  std::vector<Operation> operations;
  std::vector<Exit> exits;
};

/// No trace has more operations, with those of any one exit.
inline constexpr std::size_t most_operations = 512;

/// All that translated code works on. Translations point into it.
struct Context {
  Registers* registers = nullptr;
  Ring data{};
  std::uint8_t word_octets = 4;
  PerStack<StackLayout> stacks{};
  /// The cycles in which instructions may still begin.
  std::int64_t budget = 0;
  /// The cycles taken, less the steps.
  std::int64_t extra_cycles = 0;
  /// Carries out a bus instruction, whose top operand is `a`. It is given the budget that the trace began
  /// with, and `server`.
  Word (*serve)(void* server, Service service, Word a, Word b, std::int64_t budget) noexcept = nullptr;
  void* server = nullptr;
};

}  // namespace asmkit::core0::ir
