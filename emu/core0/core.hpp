#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <vector>

#include "emu/devices/device_set.hpp"
#include "emu/machine.hpp"
#include "isa/core0/buses.hpp"
#include "isa/core0/codec.hpp"

// The state of an emulated core0 system, as plain data. The stepper and the fast engine both work on it, and
// the debugger goes back in time by keeping copies of it.

namespace asmkit::core0 {

/// Holds a word of either width; the bits above the machine's are 0.
using Word = std::uint64_t;

/// The faults that `sef` can catch.
enum class Fault : std::uint8_t { Overflow, Underflow, SignedDivision, UnsignedDivision, BadRead };
inline constexpr std::size_t fault_count = 5;

/// The first slots are spares, so that the top of an empty stack can be read.
template <typename T, std::size_t Limit, std::size_t Spares = 1>
struct Stack {
  std::array<T, Limit + Spares> slots{};
  std::size_t depth = 0;

  [[nodiscard]] bool empty() const { return depth == 0; }
  [[nodiscard]] bool full() const { return depth == Limit; }
  [[nodiscard]] T& top(std::size_t below = 0) { return slots[Spares - 1 + depth - below]; }
  [[nodiscard]] const T& top(std::size_t below = 0) const { return slots[Spares - 1 + depth - below]; }
  void push(const T& item) { slots[Spares + depth++] = item; }
  T pop() { return slots[Spares + --depth]; }
  /// Bottom first.
  [[nodiscard]] std::span<const T> items() const { return std::span(slots).subspan(Spares, depth); }
};

/// Translated code reads so many of the dstack's top words in advance, however few there are.
inline constexpr std::size_t dstack_spares = 4;

/// An entry of the cstack. It is one word, so that translated code makes a call with one store.
struct Frame {
  /// Added to the return address if an interrupt made the call. It makes the word negative.
  static constexpr Word interrupt = Word{1} << 63;

  Word word = 0;

  [[nodiscard]] Address return_to() const { return word & ~interrupt; }
  [[nodiscard]] bool is_interrupt() const { return (word & interrupt) != 0; }
};

/// An entry of the lstack.
struct Loop {
  Address first = 0;
  /// The default is no address at all, so that the spare slot of an empty lstack never ends a turn.
  Address end = ~Address{0};
  /// 0 for an endless loop.
  Word count = 0;
  Word index = 0;
};

struct Slot {
  /// Awaited: the answer to an `expect` has yet to come. Faulty: reading it raises a fault. Empty: nothing
  /// was ever put here, so reading it waits for ever.
  enum class State : std::uint8_t { Ready, Awaited, Faulty, Empty };
  /// Awaited: the bus. Faulty: the Fault.
  Word value = 0;
  State state = State::Ready;
};

/// Entries are numbered as they come, and entry `n` is kept at `n % conveyor_slots` in each array. To add one
/// that is ready, translated code need only store its word.
struct Conveyor {
  Conveyor() {
    for (std::size_t age = 0; age < conveyor_slots; ++age) set(age, {0, Slot::State::Empty});
  }

  std::array<Word, conveyor_slots> words{};
  /// An entry is ready unless its number is here. Only then does its state count.
  std::array<Word, conveyor_slots> unready{};
  std::array<Slot::State, conveyor_slots> states{};
  Word newest = conveyor_slots;

  [[nodiscard]] Slot at(std::size_t age) const {
    const Word number = newest - age;
    const std::size_t place = number % conveyor_slots;
    return {words[place], unready[place] == number ? states[place] : Slot::State::Ready};
  }
  void set(std::size_t age, Slot slot) {
    const Word number = newest - age;
    const std::size_t place = number % conveyor_slots;
    words[place] = slot.value;
    states[place] = slot.state;
    unready[place] = slot.state == Slot::State::Ready ? 0 : number;
  }
  void push(Slot slot) {
    ++newest;
    set(0, slot);
  }
};

/// How far a device that makes the sender wait has got with the words of a send.
struct Delivery {
  BusNumber bus = 0;
  std::size_t taken = 0;
};

/// A send that not every receiver has taken yet.
struct Offer {
  bool open = false;
  bool stream = false;
  /// The buses without a device that have yet to take it.
  BusMask untaken = 0;
  std::vector<Word> words;
  std::vector<Delivery> deliveries;
};

/// A `recv` from a device, whose words come one at a time.
struct Intake {
  BusNumber bus = 0;
  Word count = 0;
  /// Where a store could fault, the words are held back until the last has come.
  std::vector<Word> held{};
};

/// The state that an interrupt swaps: the main program has one, and the interrupt handlers share another.
struct Context {
  Conveyor conveyor;
  Offer offer;
  std::optional<Intake> intake;
  /// For each coprocessor, the words of an unfinished request.
  std::array<UnfinishedRequest, bus_count> requests{};

  /// Forgets the progress of an instruction that was waiting.
  void abandon_transfers() {
    offer = {};
    intake.reset();
  }
};

/// What decides which cores may stop or restart which.
struct Identity {
  Word permission = 0;
  Word address = 0;
};

/// All that `reset` clears.
struct Registers {
  Address pc = 0;
  bool carry = false;
  bool overflow = false;
  bool interrupted = false;
  bool in_handler = false;
  /// Set while a slot of either conveyor may still be waiting for the answer to an `expect`.
  bool expecting = false;
  Stack<Word, dstack_limit, dstack_spares> dstack;
  Stack<Frame, cstack_limit> cstack;
  Stack<Address, astack_limit> astack;
  Stack<Loop, lstack_limit> lstack;
  std::array<Address, 4> dc{};
  std::array<Context, 2> contexts;
  BusMask selected = 0;
  BusMask enabled = 0;
  std::array<Address, bus_count> handlers{};
  std::array<std::optional<Address>, fault_count> fault_handlers{};
  /// Set by `setpa`, for the cores that this one starts.
  std::optional<Identity> for_children;

  [[nodiscard]] Context& context() { return contexts[in_handler ? 1 : 0]; }
  [[nodiscard]] const Context& context() const { return contexts[in_handler ? 1 : 0]; }
};

/// The word width and memory sizes, which all cores of a machine share.
struct Shape {
  const Isa* isa = nullptr;
  unsigned word_bits = 32;
  Word word_mask = 0;
  /// How many cells the board really has.
  PerMemory<Address> fitted;
  /// Addresses wrap at the next power of two.
  PerMemory<Address> address_mask;

  [[nodiscard]] std::int64_t as_signed(Word word) const { return sign_extend(word, word_bits); }
};

struct Core {
  Registers registers;
  bool running = false;
  /// Both are as large as addresses reach, once the core has been started.
  Bytes program;
  std::vector<Word> data;
  /// Where the loaded program ends. Beyond it, only the octets marked in `stored` can be run.
  Address program_end = 0;
  std::vector<bool> stored;
  /// What was last changed in program memory, until the engines have heard of it. Its end may wrap.
  Extent patched;
  Identity identity;
  std::optional<CoreIndex> parent;
  /// Where its program lies in the loaded image.
  std::optional<Address> image_base;

  /// Whether a word from an enabled bus would call its handler now.
  [[nodiscard]] bool interruptible() const {
    return registers.enabled != 0 && !registers.in_handler && program[registers.pc] != opcode_of(Id::Intrecv);
  }
  [[nodiscard]] std::optional<Address> image_address(Address address) const {
    return image_base && address < program_end ? std::optional(*image_base + address) : std::nullopt;
  }
  [[nodiscard]] bool holds_program(Address address) const { return address < program_end || stored[address]; }
  /// Operands wrap around the end of memory. Nothing for a reserved opcode.
  [[nodiscard]] std::optional<Instruction> fetch(const Shape& shape, Address address) const {
    if (address + longest_instruction <= program.size())
      return decode(*shape.isa, ByteView(program).subspan(address), address);
    std::array<std::uint8_t, longest_instruction> code{};
    for (std::size_t i = 0; i < code.size(); ++i)
      code[i] = program[(address + i) & shape.address_mask.program];
    return decode(*shape.isa, code, address);
  }
};

/// The whole state of a machine. Copying it takes a snapshot.
struct System {
  Shape shape;
  std::vector<Core> cores;
  /// Their time is the start of the present round, in which each core has one turn.
  devices::DeviceSet devices;
  BusNumber first_core_bus = 0;
  std::uint64_t steps = 0;
  /// When the latest instruction or wait ended.
  Cycle cycles = 0;
  CoreIndex next_core = 0;
  /// The buses of the cores for which something may have changed on a bus. Only `LockStep` reads and clears
  /// it.
  BusMask stirred = 0;
  std::optional<Stop> stop;

  [[nodiscard]] bool first_core_is_alone() const {
    return cores[0].running && std::none_of(cores.begin() + 1, cores.end(), std::mem_fn(&Core::running));
  }
  [[nodiscard]] BusNumber bus_of(CoreIndex core) const {
    return first_core_bus + static_cast<BusNumber>(core);
  }
  /// A lone core has no use for its bus, so a device may take it.
  [[nodiscard]] std::optional<CoreIndex> core_on(Word bus) const {
    if (bus < first_core_bus || bus - first_core_bus >= cores.size()) return std::nullopt;
    if (devices.device(static_cast<BusNumber>(bus)) != nullptr) return std::nullopt;
    return bus - first_core_bus;
  }
};

/// Thrown by an instruction that cannot be completed, before it has changed anything.
struct Trap {
  /// Nothing if `sef` cannot catch it.
  std::optional<Fault> fault;
  std::string cause;
};

// These throw Trap.
Word read_data(const Shape& shape, const Core& core, Address address);
void check_writable(const Shape& shape, Address address);
void write_data(const Shape& shape, Core& core, Address address, Word value);
void push_frame(Registers& registers, Frame frame);

/// For when an instruction has led to the pc. If the open loop ends there, this counts its turn. True if it
/// goes round again.
bool end_any_turn(const Shape& shape, Registers& registers);

/// Leaves the core idle, with its sends withdrawn.
void halt(Core& core);

}  // namespace asmkit::core0
