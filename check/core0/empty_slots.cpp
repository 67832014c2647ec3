#include "check/core0/empty_slots.hpp"

#include "isa/core0/hazards.hpp"

// A conveyor starts empty, and reading a slot that was never filled hangs the core. This file counts the
// slots that are filled along each path. It warns if a read comes too soon on every path that reaches it, or
// on the one path that the program is sure to take.

namespace asmkit::core0::checking {
namespace {

class ConveyorRules {
 public:
  struct State {
    /// The most slots that can have been filled.
    std::size_t filled = 0;
    /// The program has had no choice on its way here.
    bool certain = true;
    bool in_handler = false;

    friend bool operator==(const State&, const State&) = default;
  };

  /// Counting past `enough` slots would only make more states to follow.
  explicit ConveyorRules(std::size_t enough) : enough_(enough) {}

  Way step(State& state, const FlowNode& node, Address /*site*/) {
    const Opcode& info = node.code->info();
    if (info.id == Id::Cv && !node.code->unknown) {
      const bool empty = info.digit >= state.filled;
      (empty ? found_empty : found_filled).insert(node.address);
      if (empty && state.certain) surely_empty.insert(node.address);
    }
    state.filled = std::min(state.filled + info.slots, enough_);
    if (node.next.size() > 1) state.certain = false;
    // From here on, a fault's handler may fill slots. So may earlier interrupts, once a handler has branched.
    if (info.id == Id::Sef || (state.in_handler && !state.certain)) state.filled = enough_;
    return Way::Either;
  }

  static void join(State& into, const State& other) {
    into.filled = std::max(into.filled, other.filled);
    into.certain = into.certain && other.certain;
  }
  void skip_call(State& state) const { state.filled = enough_; }
  void skip_rest(State& state) const { state.filled = enough_; }

  std::set<Address> found_empty;
  std::set<Address> found_filled;
  std::set<Address> surely_empty;

 private:
  std::size_t enough_;
};

}  // namespace

void check_empty_slots(const Program& program, const FlowGraphs& graphs, Findings& findings) {
  std::size_t slots_read = 0;
  for (const Code& code : program.codes) {
    if (code.info().id == Id::Cv) slots_read = std::max<std::size_t>(slots_read, code.info().digit + 1U);
  }
  if (slots_read == 0) return;

  ConveyorRules rules(slots_read);
  WorkLimit limit(program);
  Walk<ConveyorRules> walk(graphs, findings, limit, rules);
  for (const Address start : program.fresh_starts) walk.run(start, {});
  // An interrupt fills two slots. Handlers share a conveyor, so with several, any may have filled more.
  const std::size_t at_interrupt = program.handlers.size() == 1 && !program.catches_faults ? 2 : slots_read;
  for (const Address handler : program.handlers) walk.run(handler, {at_interrupt, true, true});

  const bool all_paths_known = walk.complete() && !program.has_unknown_flow && !program.catches_faults;
  for (const Address address : rules.found_empty) {
    const bool sure =
        rules.surely_empty.contains(address) || (all_paths_known && !rules.found_filled.contains(address));
    if (!sure || findings.is_allowed(Warning::EmptySlot, address)) continue;
    const Advice advice = explain_hazard(Warning::EmptySlot);
    findings.warn(Warning::EmptySlot, address, std::string(advice.message), advice.hint);
    return;
  }
}

}  // namespace asmkit::core0::checking
