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
/// The address of one of the emulator's own variables. No program can make such a value.
inline Value address_of(const void* variable) { return constant(reinterpret_cast<std::uintptr_t>(variable)); }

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

  /// Gives what is in the cell's memory.
  Get,
  // These give what was so when the trace began.
  /// Of the cell's area.
  Depth,
  Budget,

  /// Gives the word of data memory at `a`, which wraps.
  Load,
  /// Gives the emulator's variable at `a`, plus the cell's offset.
  Peek,

  // The rest have effects.
  Store,
  Poke,
  /// Puts `a` in the slot `b`, which wraps, of the conveyor whose slots begin at the cell.
  Enqueue,
  /// Calls `Context::serve`, and gives its answer.
  Serve,
  /// Takes the exit if the comparison `test` holds.
  ExitIf,
  /// Takes the exit unless its `needs` are met.
  Require,
  Exit,
};

constexpr bool is_calculation(Code code) { return code <= Code::Less; }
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
/// The run is over for now.
inline constexpr Key leaving = Key{1} << 62;

constexpr Key key_of(Address address, Key bits = 0) { return address << key_shift | bits; }
constexpr Address address_in(Key key) { return (key & ~leaving) >> key_shift; }

/// The flags are those of this `Add` or `Sub`.
struct Sum {
  Code code = Code::Add;
  Value a;
  Value b;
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

  template <typename Visit>
  void for_each_value(Visit visit) {
    for (Write& write : writes) visit(write.value);
    if (flags) visit(flags->a);
    if (flags) visit(flags->b);
    visit(address);
  }
};

struct Trace {
  Key key = 0;
  /// The last one is an `Exit`.
  std::vector<Operation> operations;
  std::vector<Exit> exits;
};

/// No trace has more operations.
inline constexpr std::size_t most_operations = 512;

/// All that translated code works on. Translations point into it.
struct Context {
  Registers* registers = nullptr;
  Word* data = nullptr;
  Address data_mask = 0;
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
