#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/file_system.hpp"
#include "base/warnings.hpp"
#include "emu/console.hpp"
#include "object/image.hpp"

namespace asmkit {

using CoreIndex = std::size_t;

enum class StopKind : std::uint8_t { End, Return, Input, Exit, Limit, Fault, Deadlock };

constexpr std::string_view name_of(StopKind kind) {
  constexpr std::array<std::string_view, 7> names = {"end",   "return", "input",   "exit",
                                                     "limit", "fault",  "deadlock"};
  return names[index_of(kind)];
}

struct Stop {
  StopKind kind = StopKind::End;
  CoreIndex core = 0;
  /// Exit: what the program sent.
  int status = 0;
  /// Fault and Deadlock.
  std::string cause{};

  [[nodiscard]] bool normal() const { return kind < StopKind::Limit; }
};

/// The least that a machine can be seen to do.
struct Event {
  CoreIndex core = 0;
  Address address = 0;
  /// False for the start of an interrupt's or a fault's handler, which is no step.
  bool instruction = true;
  /// It chose the next address itself.
  bool branched = false;
};

/// A way in which real hardware would have gone differently.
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
  /// Run every instruction through the plain stepper.
  bool reference = false;
  /// Called from `step`, if set.
  std::function<void(const Hazard&)> on_hazard{};
  /// The target's own flags with their values, in the order given.
  std::vector<std::pair<std::string_view, std::string>> settings{};
  /// For the text files that they name, so that errors can point into them.
  Sources* sources = nullptr;
  /// Where those files are.
  FileSystem* files = nullptr;
};

/// What the run loop, the measurements and the debugger need of any target.
class Machine {
 public:
  virtual ~Machine() = default;
  /// The copy shares the console.
  [[nodiscard]] virtual std::unique_ptr<Machine> clone() const = 0;

  /// Nothing if the machine has stopped. After `Input` it may go on if more input comes.
  virtual std::optional<Event> step() = 0;
  /// Runs, unobserved, until it stops or has completed `step_limit` instructions in all.
  virtual void run(std::uint64_t step_limit) = 0;
  [[nodiscard]] virtual const std::optional<Stop>& stop() const = 0;
  [[nodiscard]] virtual std::uint64_t steps() const = 0;

  [[nodiscard]] virtual std::size_t core_count() const = 0;
  /// Nothing for an idle core.
  [[nodiscard]] virtual std::optional<Address> pc(CoreIndex core) const = 0;
  /// Where the code at a core's address lies in the loaded image, if it came from there.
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
    Address size = 1;
    /// The address that it names, for a label to be shown.
    std::optional<Address> target{};
    bool conditional = false;
  };
  [[nodiscard]] virtual Disassembled instruction_at(CoreIndex core, Address address) const = 0;
  [[nodiscard]] virtual std::optional<std::uint64_t> cell(CoreIndex core, Memory memory,
                                                          Address address) const = 0;
  [[nodiscard]] virtual bool has_register(std::string_view name) const = 0;
  /// Nothing if it holds nothing just now.
  [[nodiscard]] virtual std::optional<std::int64_t> read_register(CoreIndex core,
                                                                  std::string_view name) const = 0;
  /// For a register that is a variable in data memory.
  [[nodiscard]] virtual std::optional<Address> register_address(std::string_view /*name*/) const {
    return std::nullopt;
  }
  /// A line for people that says which names `read_register` takes.
  [[nodiscard]] virtual std::string_view register_names() const = 0;
  [[nodiscard]] virtual std::span<const std::string_view> view_names() const = 0;
  /// Lines for people.
  [[nodiscard]] virtual std::string view(CoreIndex core, std::string_view name) const = 0;
  /// The operands on one line, for a trace.
  [[nodiscard]] virtual std::string operands(CoreIndex core) const = 0;
  /// The stacks, for the report of a fault.
  [[nodiscard]] virtual std::string summary(CoreIndex core) const = 0;
  [[nodiscard]] virtual std::string state_json(StopKind stop) const = 0;
  /// The files that its own flags ask for once it has stopped.
  [[nodiscard]] virtual std::vector<Output> files_written() const { return {}; }
};

/// The image and the console must outlive the machine. Throws Failure.
using MachineFactory = std::unique_ptr<Machine> (*)(const Image& image, Console& console,
                                                    const MachineOptions& options);

}  // namespace asmkit
