#pragma once

#include <map>

#include "emu/inspector.hpp"
#include "emu/run.hpp"

namespace asmkit {

/// Counts instructions and cycles by routine and line, follows calls, and notes the deepest use of each
/// stack. A routine is whatever a call goes to: calls are found by watching the machine's call depth, so no
/// labels are needed.
class Profile final : public Observer {
 public:
  Profile(const Machine& machine, const Inspector& inspector);
  void saw(const Event& event) override;
  [[nodiscard]] bool takes_passages() const override { return true; }
  void saw_passages(const Stretches& stretches, std::span<const Passage> passages) override;
  /// In callgrind's format. Calls that are under way count as ended.
  std::string finish(std::string_view command, const SourceLocator& locate);

 private:
  /// A core, and an address in its program.
  using Spot = std::pair<CoreIndex, Address>;
  struct Cost {
    std::uint64_t steps = 0;
    /// With those spent waiting.
    Cycle cycles = 0;

    void add(const Cost& more) {
      steps += more.steps;
      cycles += more.cycles;
    }
  };
  /// All calls from one instruction to one routine.
  struct Calls {
    std::uint64_t count = 0;
    /// What they took, with the routines that they called in turn.
    Cost inclusive;
  };
  struct Routine {
    /// What each of its instructions took.
    std::map<Address, Cost> own;
    /// By call site and callee's entry.
    std::map<std::pair<Address, Address>, Calls> calls;
    /// The passages that are not in `own` yet, by stretch.
    std::map<std::uint64_t, std::uint64_t> passages;
  };
  /// A call that is under way.
  struct Activation {
    Routine* routine;
    Calls* calls;
    /// What the core had spent when it began.
    Cost began;
  };
  struct CoreProfile {
    Cost spent;
    /// Its cycles up to here have been counted. Nothing while it is idle.
    std::optional<Cycle> counted_to;
    std::vector<Activation> active;
  };

  /// What was looked up at a stretch's last passage. The next one nearly always needs the same.
  struct Shortcut {
    Routine* routine = nullptr;
    std::uint64_t* passages = nullptr;
    /// For a stretch that ends with a call.
    Address entry = 0;
    Routine* callee = nullptr;
    Calls* calls = nullptr;
  };

  void charge_passages();
  /// Adds to the cost of an instruction of the routine that the core is in.
  static void charge(CoreProfile& core, Address address, Cost cost);
  /// A run that ended in a wait has spent cycles since its last event.
  void charge_last_waits();
  [[nodiscard]] std::string columns(const Cost& cost) const;
  /// Ends the calls that lie deeper than `depth`.
  static void unwind(CoreProfile& core, std::size_t depth);
  /// Overloads and private labels can share a name, so later ones get their address too.
  [[nodiscard]] std::map<Spot, std::string> routine_names() const;
  [[nodiscard]] std::pair<std::string, std::uint32_t> file_and_line(Spot spot, std::string_view unknown,
                                                                    const SourceLocator& locate) const;

  const Machine& machine_;
  const Inspector& inspector_;
  std::map<Spot, Routine> routines_;
  std::vector<CoreProfile> cores_;
  std::vector<StackUse> deepest_;
  const Stretches* stretches_ = nullptr;
  /// By stretch.
  std::vector<Shortcut> shortcuts_;
};

}  // namespace asmkit
