#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/code_memory.hpp"
#include "base/file_system.hpp"
#include "base/warnings.hpp"
#include "emu/console.hpp"
#include "emu/devices/device.hpp"
#include "emu/passages.hpp"
#include "emu/register_names.hpp"
#include "emu/state.hpp"
#include "object/image.hpp"

// The run loop, the measurements and the debugger are written once for all targets. This is the interface
// through which they run and examine an emulated processor, and each target's folder implements it.

namespace asmkit {

using CoreIndex = std::size_t;

/// Why a run stopped. Those before `Limit` are normal.
enum class StopKind : std::uint8_t {
  /// It ran off the end of the program, or reached an instruction that ends it.
  End,
  /// It returned with no call under way.
  Return,
  /// It waits for input, and there is no more.
  Input,
  /// It sent an exit status.
  Exit,
  /// It has run for the simulated time that was asked for.
  Time,
  /// It used up the steps, cycles or time that were allowed.
  Limit,
  Fault,
  /// It waits for something that can never come.
  Deadlock,
};

constexpr std::string_view name_of(StopKind kind) {
  constexpr auto names = std::to_array<std::string_view>(
      {"end", "return", "input", "exit", "time", "limit", "fault", "deadlock"});
  return names[index_of(kind)];
}

struct Stop {
  StopKind kind = StopKind::End;
  CoreIndex core = 0;
  /// For `Exit`: the status that the program sent.
  int status = 0;
  /// For `Fault` and `Deadlock`: what went wrong, in words. For `Limit`: which, unless it is the steps.
  /// For `Time`: how long.
  std::string cause{};

  [[nodiscard]] bool normal() const { return kind < StopKind::Limit; }
};

/// One executed instruction, or the entry to a handler.
struct Event {
  CoreIndex core = 0;
  Address address = 0;
  /// False for the entry to an interrupt or fault handler, which does not count as a step.
  bool instruction = true;
  /// It jumped, called, returned or took its branch.
  bool branched = false;
  /// The cycle in which it began, after any wait. 0 on a target with no clock.
  Cycle cycle = 0;
};

/// Something about a run that the user should know, though it goes on: a device has lost a word, say, or the
/// input has ended while other interrupts were awaited. `Inspector::describe` makes a diagnostic of it.
struct Notice {
  enum class Kind : std::uint8_t { Overrun, InputEnded, Program };
  Kind kind = Kind::Overrun;
  std::string text;

  // For `Program`: a likely mistake in the program, or in a file that it was given.
  /// Its name for the -W flags.
  std::optional<Warning> warning{};
  Severity severity = Severity::Warning;
  std::string hint{};
  /// The instruction of core 0 that it is about.
  std::optional<Address> address{};
  /// The place that it is about in a file other than the program.
  SourceRange place{};
};

/// The depth of the operand stack, and its top word, which is 0 if it is empty.
struct StackTop {
  std::size_t depth = 0;
  std::uint64_t word = 0;
};

/// What the cores have sent to one bus.
struct SentWords {
  /// Valid until the machine or a clone of it runs on.
  std::span<const TimedWord> kept{};
  std::uint64_t count = 0;
  /// The latest word, kept or not; 0 before the first.
  std::uint64_t last = 0;
};

/// A place where the real hardware would have behaved differently from the emulator.
struct Hazard {
  Warning kind;
  Address address = 0;
  CoreIndex core = 0;
  Advice advice{};
  /// Said only once for a program, however many instructions have it.
  bool once = false;
  /// An earlier instruction that made it possible. An `%allow` there silences it too.
  std::optional<Address> cause{};
};

struct StackUse {
  std::string_view name;
  std::size_t depth = 0;
  std::size_t limit = 0;
};

/// A flag of the emulator that only some targets have.
struct MachineFlag {
  /// What the value is, if it is just the path of a text file.
  enum class File : std::uint8_t { None, Input, Report };

  std::string_view name;
  /// Empty if it takes no value.
  std::string_view value_name;
  std::string_view help;
  File file = File::None;
};

/// A variable in data memory whose type the machine knows.
struct TypedVariable {
  Address address = 0;
  unsigned bits = 0;
  bool is_fixed_point = false;
};

/// What someone who has a machine glide must not miss.
struct Lookout {
  struct Cell {
    CoreIndex core = 0;
    Address address = 0;
  };
  /// A call that is under way. The outermost has the depth 1.
  struct Call {
    CoreIndex core = 0;
    std::size_t depth = 0;
  };

  /// The instructions at these addresses of the image are not run.
  std::vector<Address> breakpoints{};
  /// These cells of data memory are not written, and neither is the program.
  std::vector<Cell> cells{};
  /// It does not return.
  std::optional<Call> call{};
  /// If set, it is told of all that was run, and no stack gets deeper than after an earlier event.
  std::function<void(const Stretches&, std::span<const Passage>)> on_passages{};
  /// Nothing at all is of interest: events of any kind may be passed, and they need not be counted.
  bool is_blind = false;
};

/// What `Machine::glide` did.
struct Glide {
  std::uint64_t steps = 0;
  /// The last step was core 0's, and may have led to a breakpoint. No other step has.
  bool may_have_arrived = false;
  /// It stopped between two instructions for a reason of its own, and another glide may well get further.
  bool may_go_on = false;
};

/// For a target that translates its programs.
struct EngineOptions {
  /// If null, no machine code is made.
  MakeCodeMemory make_code_memory = nullptr;
  /// How often code runs before it is translated in short blocks, and before it is translated in long traces.
  /// Each is about the point where that has cost as much as translating will. Tests choose smaller ones.
  std::uint32_t runs_until_warm = 8;
  std::uint32_t runs_until_hot = 1500;
  /// The room for the translations of each of those two kinds.
  std::size_t cache_octets = std::size_t{32} << 20;
};

struct MachineOptions {
  std::size_t cores = 1;
  /// Run one instruction at a time, even on a target that has a faster way.
  bool reference = false;
  /// Called while the machine runs, if set.
  std::function<void(const Hazard&)> on_hazard{};
  /// The target's own flags with their values, in the order given.
  std::vector<std::pair<std::string_view, std::string>> settings{};
  /// Receives the text files that the settings name, so that errors can point into them.
  Sources* sources = nullptr;
  /// Where those files are read from.
  FileSystem* files = nullptr;
  /// The devices and the clock. The memory sizes come from the image.
  Board board{};
  /// Needed if the board has a bus of type `Process`.
  DeviceFactory make_process_device{};
  /// Puts a port on each bus that has neither a device nor a core, as tests want.
  bool spare_buses_are_ports = false;
  /// Called while the machine runs, if set. Clones call it too.
  std::function<void(const Notice&)> on_notice{};
  /// Which of the notices that have a name are wanted, and which of them are errors.
  WarningPolicy warnings{};
  /// Of the words that are sent to a bus, only the first so many are kept.
  std::size_t words_kept = 100'000;
  EngineOptions engine{};
};

/// An emulated processor with its memories. A step is one completed instruction.
class Machine {
 public:
  virtual ~Machine() = default;
  /// A snapshot that can run on by itself. It uses the same console.
  [[nodiscard]] virtual std::unique_ptr<Machine> clone() const = 0;

  /// Runs one event; nothing if the machine has stopped, or has only let time pass. After `Input` it goes on
  /// if more input has come.
  virtual std::optional<Event> step() = 0;
  /// Runs at full speed until it stops or has completed `step_limit` instructions in all.
  virtual void run(std::uint64_t step_limit) = 0;
  [[nodiscard]] virtual const std::optional<Stop>& stop() const = 0;
  [[nodiscard]] virtual std::uint64_t steps() const = 0;

  /// The clock cycles that have passed. Nothing on a target with no clock.
  [[nodiscard]] virtual std::optional<Cycle> cycles() const { return std::nullopt; }
  /// `step` and `run`, which also end when `cycles` reaches the limit, even in the middle of a wait. The
  /// machine has not stopped then, and can go on. An instruction that began before the limit is completed.
  virtual std::optional<Event> step_until(Cycle /*cycle_limit*/) { return step(); }
  virtual void run_until(std::uint64_t step_limit, Cycle /*cycle_limit*/) { run(step_limit); }
  [[nodiscard]] virtual bool can_glide() const { return false; }
  /// Does at full speed what up to `most_steps` calls of `step_until` would, as long as each event is a plain
  /// instruction that the lookout allows. It may stop early for any reason. If it does, the next instruction
  /// may have begun to wait, so `step_until` should come next.
  virtual Glide glide(std::uint64_t /*most_steps*/, Cycle /*cycle_limit*/, const Lookout& /*lookout*/) {
    return {};
  }

  [[nodiscard]] virtual std::size_t core_count() const = 0;
  /// Nothing for an idle core.
  [[nodiscard]] virtual std::optional<Address> pc(CoreIndex core) const = 0;
  /// The address in the loaded image of the code at a core's `address`, if it came from there. The two differ
  /// on a core that another has started on a copy of some code.
  [[nodiscard]] virtual std::optional<Address> image_address(CoreIndex core, Address address) const = 0;
  /// The labels that the program itself holds, where its format has any. Valid as long as the machine or a
  /// clone of it.
  [[nodiscard]] virtual const DebugInfo* embedded_labels() const { return nullptr; }
  [[nodiscard]] virtual std::size_t call_depth(CoreIndex core) const = 0;
  /// An address within each call that is under way, innermost first.
  [[nodiscard]] virtual std::vector<Address> call_sites(CoreIndex core) const = 0;
  [[nodiscard]] virtual std::vector<StackUse> stack_use(CoreIndex core) const = 0;

  struct Disassembled {
    std::string text;
    /// In cells.
    Address size = 1;
    /// The program address in its operand, so that a label can be shown beside it.
    std::optional<Address> target{};
    bool conditional = false;
  };
  [[nodiscard]] virtual Disassembled instruction_at(CoreIndex core, Address address) const = 0;
  /// Nothing for an address outside the memory.
  [[nodiscard]] virtual std::optional<std::uint64_t> cell(CoreIndex core, Memory memory,
                                                          Address address) const = 0;
  /// The size of the numbers that it computes with, which may take several cells of data memory.
  [[nodiscard]] virtual std::size_t word_octets() const = 0;

  /// The names that `read_register` takes.
  [[nodiscard]] virtual std::span<const RegisterName> register_names() const = 0;
  [[nodiscard]] bool has_register(std::string_view name) const;
  /// Nothing if it has no value just now, as with the top of an empty stack.
  [[nodiscard]] virtual std::optional<std::int64_t> read_register(CoreIndex core,
                                                                  std::string_view name) const = 0;
  /// On a target whose variables can be read as registers.
  [[nodiscard]] virtual std::optional<TypedVariable> variable(std::string_view /*name*/) const {
    return std::nullopt;
  }

  /// A view is a part of the state that can be asked for by name, such as "stack".
  [[nodiscard]] virtual std::span<const std::string_view> view_names() const = 0;
  /// `name` is one of `view_names`. Its text is whole lines.
  [[nodiscard]] virtual state::Value view(CoreIndex core, std::string_view name) const = 0;
  /// The values that instructions work on, for each line of a trace. Its text has no line end.
  [[nodiscard]] virtual state::Value operands(CoreIndex core) const = 0;
  /// What the report of a fault shows. Its text is whole lines.
  [[nodiscard]] virtual state::Value summary(CoreIndex core) const = 0;
  /// The whole machine, as `--state` records it. Users' programs read these names, so they never change.
  [[nodiscard]] virtual state::Record final_state() const = 0;
  /// `final_state` as a line of JSON, with the reason for the stop first.
  [[nodiscard]] std::string state_json(StopKind stop) const;

  /// The operand stack as unsigned words, bottom first. Empty on a target that has no such stack.
  [[nodiscard]] virtual std::vector<std::uint64_t> operand_words(CoreIndex /*core*/) const { return {}; }
  /// Cheap enough to ask after every event.
  [[nodiscard]] virtual StackTop stack_top(CoreIndex /*core*/) const { return {}; }

  // Changes from outside, for the debugger and for tests. They take no time. Each throws Failure, and changes
  // nothing, if the target or its present state does not allow it. A value may be signed or unsigned, but
  // must fit. After a change, a machine that had stopped at a fault, a deadlock or for input tries again.

  /// `name` is one of `register_names`.
  virtual void write_register(CoreIndex core, std::string_view name, std::int64_t value);
  virtual void write_cell(CoreIndex core, Memory memory, Address address, std::uint64_t value);
  virtual void push_operand(CoreIndex core, std::uint64_t value);
  virtual std::uint64_t pop_operand(CoreIndex core);
  /// Goes on at `address`, even if the program had ended. On a fresh machine, it starts there.
  virtual void jump_to(CoreIndex core, Address address);
  /// The same, as a call that returns to the present pc. It is over when `call_depth` is back where it was.
  virtual void begin_call(CoreIndex core, Address address);
  /// Moves core 0 past the marker of a test's directive, as if that were an instruction that took no time.
  virtual void pass_test_marker() {}
  /// Has the devices that read the console look at it now. Otherwise they wait until the program does.
  virtual void notice_input() {}
  /// Makes a bus send a word now, whatever is on it. Such words queue up ahead of the device's own.
  virtual void inject_word(BusNumber bus, std::uint64_t word);

  /// The buses are numbered from 0. A target without devices has none.
  [[nodiscard]] virtual std::size_t bus_count() const { return 0; }
  /// Whether a word from that bus would call its handler before the core's next instruction.
  [[nodiscard]] virtual bool can_be_interrupted(CoreIndex /*core*/, BusNumber /*bus*/) const { return false; }
  [[nodiscard]] virtual SentWords words_sent(BusNumber /*bus*/) const { return {}; }
  /// From now on the listener hears of every word that crosses a bus, in order of time, and before the event
  /// that moved it is returned. It replaces any earlier listener. A clone starts with none.
  virtual void listen_to_buses(const BusListener& /*listener*/) {}

  /// The files that the target's own flags ask to have written after the run.
  [[nodiscard]] virtual std::vector<Output> files_written() const { return {}; }
};

/// The image and the console must outlive the machine. Throws Failure.
using MachineFactory = std::unique_ptr<Machine> (*)(const Image& image, Console& console,
                                                    const MachineOptions& options);

}  // namespace asmkit
