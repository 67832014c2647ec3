#pragma once

#include <algorithm>

#include "emu/core0/engine/back_end.hpp"
#include "emu/core0/engine/bus_server.hpp"
#include "emu/core0/engine/lowering.hpp"
#include "emu/core0/engine/path.hpp"

namespace asmkit::core0 {

/// Runs one core fast. It keeps the core's traces, and decides when one is worth translating.
///
/// path.cpp chooses the instructions of a trace, lowering.cpp says what they mean in the form of ir.hpp, and
/// threaded/ or x86/ makes that run. Whatever is rare is left to the stepper.
///
/// Code that has run a few times is *warm*: it runs in short blocks, one at a time, and the engine notes
/// where each leads. Code that has run often is *hot*: it runs in long traces along the likeliest way, which
/// are linked to one another.
class Engine {
 public:
  struct Work {
    std::uint64_t steps = 0;
    Cycle cycles = 0;
  };
  struct LogEntry {
    Word first = 0;
    Word second = 0;
  };
  /// With probes that fill the log, a run takes at most so many steps.
  static constexpr std::uint64_t most_logged_steps = 8192;

  /// It points into the system, which must not move. The core must not be restarted while it lives.
  Engine(System& system, CoreIndex index, const EngineOptions& options);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  /// Begins instructions for at most so many steps and cycles, and returns what it did. It stops early,
  /// perhaps at once, where it needs the stepper. It does not move the system's counts on.
  Work run(Work most);
  /// For a core that has been put back: takes exactly so many of the steps of the last run again.
  void repeat(std::uint64_t steps);
  /// The last run ended just after a bus instruction, which may have made an interrupt due.
  [[nodiscard]] bool has_news() const { return server_.has_news(); }
  /// Throws what a device threw in the last run.
  void throw_any_failure() { server_.throw_any_failure(); }
  /// What the probes wrote in the last run.
  [[nodiscard]] std::span<const LogEntry> log() const {
    return log_.empty() ? std::span(log_) : std::span(log_).subspan(1, log_depth_);
  }

  /// False if it would stop at once at this instruction.
  static bool may_run(const Opcode& info) { return Lowering::can_lower(info); }
  [[nodiscard]] bool is_barrier(Address address) const {
    return std::ranges::count(probes_.barriers, address) > 0;
  }
  void set_probes(const Probes& probes);
  /// Discards what was translated from these octets of the program, as they have changed.
  void forget(Extent patched) {
    if (code_.note_patch(patched)) discard_traces();
  }

 private:
  struct Translation {
    /// Null until it is warm.
    BackEnd::Entry entry = nullptr;
    /// How often it was wanted, until it is hot.
    std::uint32_t heat = 0;
    bool is_hot = false;
    /// While it is warm: the poll of its last instruction, and the cycles by which to tell that this was run.
    Poll* poll = nullptr;
    std::int64_t cycles = 0;
  };
  /// By the low bits of the key.
  using Translations = std::array<Translation, ir::keys_per_address>;

  void discard_traces();
  /// False if translated code cannot follow them.
  bool note_open_loops();
  Translation& translation_of(ir::Key key);
  /// Translates the trace if it is time to. Null if it is left to the stepper for now.
  Translation* warm_up(ir::Key key);
  /// The same, once the tables cover the key's address.
  Translation* promote(ir::Key key);
  /// It may discard all other traces.
  Translation& translate(ir::Key key, bool is_hot);
  BackEnd& back_end(bool is_hot);
  /// Runs traces until the context's budget is spent or the stepper is needed.
  void run_traces();

  System& system_;
  Core& core_;
  EngineOptions options_;
  BusServer server_;
  ir::Context context_;
  Probes probes_;
  CodeMap code_;
  /// By address.
  std::vector<std::unique_ptr<Translations>> table_;
  std::vector<bool> visited_;
  std::vector<Address> occupied_;
  // Each is made when it is first needed.
  std::unique_ptr<BackEnd> warm_;
  std::unique_ptr<BackEnd> hot_;
  std::uint32_t warm_traces_ = 0;
  /// Of code that would be hot if there were room for it.
  std::size_t runs_without_room_ = 0;
  /// Entry 0 is a spare, as in a `Stack`.
  std::vector<LogEntry> log_;
  std::size_t log_depth_ = 0;
  /// Nothing is left to the stepper for being cold.
  bool insists_ = false;
};

}  // namespace asmkit::core0
