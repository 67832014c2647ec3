#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/file_system.hpp"
#include "base/warnings.hpp"
#include "emu/console.hpp"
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
  /// It used up the steps that were allowed.
  Limit,
  Fault,
  /// It waits for something that can never come.
  Deadlock,
};

constexpr std::string_view name_of(StopKind kind) {
  constexpr std::array<std::string_view, 7> names = {"end",   "return", "input",   "exit",
                                                     "limit", "fault",  "deadlock"};
  return names[index_of(kind)];
}

struct Stop {
  StopKind kind = StopKind::End;
  CoreIndex core = 0;
  /// For `Exit`: the status that the program sent.
  int status = 0;
  /// For `Fault` and `Deadlock`: what went wrong, in words.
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
  std::string_view name;
  std::string_view value_name;
  std::string_view help;
};

struct MachineOptions {
  std::size_t cores = 1;
  /// Run one instruction at a time, even on a target that has a faster way.
  bool reference = false;
  /// Called from `step`, if set.
  std::function<void(const Hazard&)> on_hazard{};
  /// The target's own flags with their values, in the order given.
  std::vector<std::pair<std::string_view, std::string>> settings{};
  /// Receives the text files that the settings name, so that errors can point into them.
  Sources* sources = nullptr;
  /// Where those files are read from.
  FileSystem* files = nullptr;
};

/// An emulated processor with its memories. A step is one completed instruction.
class Machine {
 public:
  virtual ~Machine() = default;
  /// A snapshot that can run on by itself. It uses the same console.
  [[nodiscard]] virtual std::unique_ptr<Machine> clone() const = 0;

  /// Runs one event; nothing if the machine has stopped. After `Input` it goes on if more input has come.
  virtual std::optional<Event> step() = 0;
  /// Runs at full speed until it stops or has completed `step_limit` instructions in all.
  virtual void run(std::uint64_t step_limit) = 0;
  [[nodiscard]] virtual const std::optional<Stop>& stop() const = 0;
  [[nodiscard]] virtual std::uint64_t steps() const = 0;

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
  /// Where a variable lies in data memory, on a target whose variables can be read as registers.
  [[nodiscard]] virtual std::optional<Address> variable_address(std::string_view /*name*/) const {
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

  /// The files that the target's own flags ask to have written after the run.
  [[nodiscard]] virtual std::vector<Output> files_written() const { return {}; }
};

/// The image and the console must outlive the machine. Throws Failure.
using MachineFactory = std::unique_ptr<Machine> (*)(const Image& image, Console& console,
                                                    const MachineOptions& options);

}  // namespace asmkit
