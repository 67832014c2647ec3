#include "check/core0/interrupts.hpp"

#include <fmt/format.h>

#include <bit>
#include <bitset>

#include "base/text.hpp"
#include "check/core0/handler_effects.hpp"
#include "isa/core0/hazards.hpp"

// An interrupt can come between any two instructions while its bus is enabled. This file follows the main
// program to learn where that is, and which handlers could run there. A flag, a counter or the bus selection
// is "exposed" to a handler from such a point until the program next sets it. If the program uses it while it
// is exposed, and that handler leaves it changed, the result depends on when the interrupt comes.

namespace asmkit::core0::checking {
namespace {

/// Twice the number of buses. Further handlers are not checked.
constexpr std::size_t most_handlers = 64;
/// By index in `Program::handlers`.
using HandlerSet = std::bitset<most_handlers>;

/// True for a `get#` by which the program waits for a handler to change the counter: one just after an
/// `intwait`, or in a tight loop.
bool polls_counter(const Program& program, const Code& get) {
  constexpr int instructions_ahead = 6;
  constexpr Address octets_back = 12;
  if (&get != program.codes.data() && (&get - 1)->info().id == Id::Intwait) return true;
  const Code* code = &get;
  for (int i = 0; i < instructions_ahead && code != nullptr; ++i, code = program.following(*code)) {
    const Flow flow = code->info().flow;
    if ((flow == Flow::Branch || flow == Flow::Jump) && code->target &&
        get.address - *code->target <= octets_back)
      return true;
  }
  return false;
}

class InterruptRules {
 public:
  struct State {
    Selection selection = Selection::exactly(0);
    /// The buses that may be enabled, and an `inten` that did it.
    BusMask enabled = 0;
    Address enabled_at = 0;
    /// For each handler, the buses that it may be installed for.
    std::vector<BusMask> buses;
    /// The buses that are sure to have a handler. Any other would interrupt to address 0.
    BusMask handled = 0;
    /// There has been an `intset` since the selection last changed.
    bool selection_handled = false;
    /// A handler may have run since the last `intwait`; and had by the last `inten`, so the next may not
    /// wait.
    bool interrupted = false;
    bool interrupted_before_enabling = false;
    std::array<HandlerSet, SharedPartCount> exposed{};
    /// Known only while a counter holds the very number that some handler sets it to.
    std::array<std::optional<std::uint64_t>, counter_count> counters{};
    /// The top of the astack, from the first counter that a handler may have spoilt before it was saved: each
    /// counter's part, and the handlers that it was exposed to.
    std::vector<std::pair<std::size_t, HandlerSet>> saved;

    friend bool operator==(const State&, const State&) = default;
  };

  /// An instruction that an interrupt can upset.
  struct Use {
    Address site = 0;
    Address enabled_at = 0;
  };

  InterruptRules(const Program& program, const Findings& findings, std::span<const HandlerEffect> effects)
      : program_(program), findings_(findings), effects_(effects) {
    for (const HandlerEffect& effect : effects)
      left_selected_ |= effect.selects_sender ? all_buses : effect.selection.may_be_on;
    for (const Code& code : program.codes) {
      if (code.info().id == Id::Get && polls_counter(program, code)) polled_[code.info().digit] = true;
    }
  }

  [[nodiscard]] State at_start() const {
    State state;
    state.buses.resize(effects_.size());
    return state;
  }

  Way step(State& state, const FlowNode& node, Address site) {
    const Code& code = *node.code;
    const Opcode& info = code.info();
    const HandlerSet active = active_handlers(state);
    if (info.id != Id::Intrecv) {  // the one instruction that no interrupt comes before
      for (HandlerSet& exposed : state.exposed) exposed |= active;
    }
    state.interrupted = state.interrupted || active.any();
    if (state.enabled != 0) note_hazard(info, {site, state.enabled_at});
    note_uses(state, node, site);
    if (code.goes_anywhere()) {
      if (!at_computed_jumps) at_computed_jumps = state;
      join(*at_computed_jumps, state);
    }

    if (info.has(Trait::SetsFlags)) state.exposed[CarryFlag] = state.exposed[OverflowFlag] = {};
    if (info.id == Id::Push) save_counter(state, info.digit);
    if (info.has(Trait::SetsDc)) set_counter(state, code);
    if (info.has(Trait::SetsSelection)) select(state, code);
    if (info.id == Id::Intset) install(state, code);
    if (info.id == Id::Inten) {
      state.enabled = state.selection.may_be_on;
      state.enabled_at = state.enabled != 0 ? site : 0;
      state.interrupted_before_enabling = state.interrupted;
      if (!state.selection_handled && (state.enabled & ~state.handled) != 0) paths_hold = false;
    }
    if (info.id == Id::Intwait) {
      if (!state.interrupted_before_enabling && all_disable(state, active)) state.enabled = 0;
      state.interrupted = false;
    }
    return Way::Either;
  }

  static void join(State& into, const State& other) {
    into.selection.join(other.selection);
    into.enabled |= other.enabled;
    into.enabled_at = std::max(into.enabled_at, other.enabled_at);
    for (std::size_t i = 0; i < into.buses.size(); ++i) into.buses[i] |= other.buses[i];
    into.handled &= other.handled;
    into.interrupted = into.interrupted || other.interrupted;
    into.interrupted_before_enabling = into.interrupted_before_enabling || other.interrupted_before_enabling;
    into.selection_handled = into.selection_handled && other.selection_handled;
    for (std::size_t part = 0; part < SharedPartCount; ++part) into.exposed[part] |= other.exposed[part];
    for (std::size_t k = 0; k < counter_count; ++k) {
      if (into.counters[k] != other.counters[k]) into.counters[k].reset();
    }
    if (into.saved != other.saved) into.saved.clear();
  }
  /// Code that cannot be followed is taken to leave interrupts as they are.
  static void skip_call(State& /*state*/) {}
  static void skip_rest(State& /*state*/) {}

  /// By handler and part, the first instruction that the handler upsets.
  std::map<std::size_t, std::map<std::size_t, Address>> upset;
  /// The first instruction with each hazard, unless an `%allow` covers it.
  std::map<Warning, Use> hazards;
  std::optional<State> at_computed_jumps;
  /// False if an interrupt may send the program down a path that the graphs do not have.
  bool paths_hold = true;

 private:
  [[nodiscard]] std::size_t index_of_handler(Address address) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(program_.handlers, address) -
                                    program_.handlers.begin());
  }

  /// The handlers that could run now. One that runs may enable or install others.
  HandlerSet active_handlers(State& state) {
    HandlerSet active;
    HandlerSet installed;
    bool grew = state.enabled != 0;
    while (grew) {
      grew = false;
      for (std::size_t i = 0; i < effects_.size(); ++i) {
        if (active[i] || !(installed[i] || (state.buses[i] & state.enabled) != 0)) continue;
        active[i] = true;
        grew = true;
        const BusMask enables = effects_[i].enables.may_leave(selected_in_handlers(state));
        state.enabled |= enables;
        if ((enables & ~state.handled) != 0) paths_hold = false;
        for (const Address other : effects_[i].installs) {
          if (index_of_handler(other) < effects_.size()) installed[index_of_handler(other)] = true;
        }
      }
    }
    return active;
  }

  /// The buses that a handler may find selected.
  [[nodiscard]] BusMask selected_in_handlers(const State& state) const {
    return state.selection.may_be_on | left_selected_;
  }

  /// Whichever of these handlers runs, it leaves every interrupt disabled.
  [[nodiscard]] bool all_disable(const State& state, const HandlerSet& active) const {
    for (std::size_t i = 0; i < effects_.size(); ++i) {
      const std::optional<Selection>& left = effects_[i].leaves_enabled;
      if (active[i] && (!left || left->may_leave(selected_in_handlers(state)) != 0)) return false;
    }
    return active.any();
  }

  void note_hazard(const Opcode& info, Use use) {
    const auto hazard = hazard_if_interrupted(info);
    if (hazard && !hazards.contains(*hazard) && !findings_.is_allowed(*hazard, use.site) &&
        !findings_.is_allowed(*hazard, use.enabled_at))
      hazards[*hazard] = use;
  }

  void note_uses(const State& state, const FlowNode& node, Address site) {
    const Opcode& info = node.code->info();
    const std::size_t counter = FirstCounter + std::size_t{info.digit};
    for (std::size_t i = 0; i < effects_.size(); ++i) {
      const HandlerEffect& effect = effects_[i];
      const auto at_risk = [&](std::size_t part) { return state.exposed[part][i] && effect.changes[part]; };
      const auto note = [&](std::size_t part) {
        if (!findings_.is_allowed(Warning::HandlerClobber, site)) upset[i].try_emplace(part, site);
      };
      if (info.has(Trait::ReadsCarry) && at_risk(CarryFlag)) note(CarryFlag);
      if (info.has(Trait::ReadsOverflow) && at_risk(OverflowFlag)) note(OverflowFlag);
      if (info.has(Trait::ReadsDc) && at_risk(counter) &&
          relies_on_counter(state, info, *effect.changes[counter]))
        note(counter);
      if (info.has(Trait::UsesSelection) && at_risk(BusSelection) && changes_selection(state, i)) {
        if (!effect.selection_unsure) note(BusSelection);
        // The paths assume that these act on the buses that the program chose, and that an exit ends the run.
        if (info.id == Id::Inten || info.id == Id::Intset || node.next.empty()) paths_hold = false;
      }
    }
  }

  /// `push#` and `move#` only pass a counter on. And a program may read a counter in order to see what a
  /// handler has done with it.
  [[nodiscard]] bool relies_on_counter(const State& state, const Opcode& info,
                                       const HandlerEffect::Change& change) const {
    if (change.constant && change.constant == state.counters[info.digit]) return false;
    if (info.id == Id::Push || info.id == Id::Move) return false;
    if (info.has(Trait::ReadsData | Trait::WritesData)) return true;
    return !change.steps && !polled_[info.digit];
  }

  [[nodiscard]] bool changes_selection(const State& state, std::size_t handler) const {
    Selection left = effects_[handler].selection;
    if (effects_[handler].selects_sender) {
      const BusMask senders = state.buses[handler];
      left.join({senders, std::has_single_bit(senders) ? ~senders : all_buses});
    }
    return (left.may_be_on & state.selection.may_be_off) != 0 ||
           (left.may_be_off & state.selection.may_be_on) != 0;
  }

  void save_counter(State& state, std::size_t counter) const {
    const std::size_t part = FirstCounter + counter;
    HandlerSet spoilers;
    for (std::size_t i = 0; i < effects_.size(); ++i) {
      const auto& change = effects_[i].changes[part];
      spoilers[i] = state.exposed[part][i] && change &&
                    !(change->constant && change->constant == state.counters[counter]);
    }
    if (state.saved.size() == astack_limit) state.saved.clear();
    if (spoilers.any() || !state.saved.empty()) state.saved.emplace_back(part, spoilers);
  }

  void set_counter(State& state, const Code& code) const {
    const Id id = code.info().id;
    const std::size_t part = FirstCounter + std::size_t{code.info().digit};
    std::optional<std::uint64_t>& known = state.counters[code.info().digit];
    known.reset();
    if (id == Id::SetCounter || id == Id::Pop) state.exposed[part] = {};
    if (id == Id::Pop && !state.saved.empty()) {
      if (state.saved.back().first == part) state.exposed[part] = state.saved.back().second;
      state.saved.pop_back();
    }
    if (id != Id::SetCounter || !code.top) return;
    for (const HandlerEffect& effect : effects_) {
      if (effect.changes[part] && effect.changes[part]->constant == static_cast<std::uint64_t>(*code.top))
        known = effect.changes[part]->constant;
    }
  }

  static void select(State& state, const Code& code) {
    const Id id = code.info().id;
    state.selection.apply(id, code.top, code.second);
    state.selection_handled = state.selection_handled && id == Id::Usb;
    if (id == Id::Seb || id == Id::SetBuses) state.exposed[BusSelection] = {};
  }

  void install(State& state, const Code& code) const {
    for (BusMask& buses : state.buses) buses &= ~state.selection.surely_on();
    if (code.target && index_of_handler(*code.target) < effects_.size())
      state.buses[index_of_handler(*code.target)] |= state.selection.may_be_on;
    state.handled |= state.selection.surely_on();
    state.selection_handled = true;
  }

  const Program& program_;
  const Findings& findings_;
  std::span<const HandlerEffect> effects_;
  /// The buses that some handler may leave selected.
  BusMask left_selected_ = 0;
  std::array<bool, counter_count> polled_{};
};

std::string name_of_part(std::size_t part) {
  if (part == CarryFlag) return "the carry flag";
  if (part == OverflowFlag) return "the overflow flag";
  return part == BusSelection ? "the bus selection" : fmt::format("dc{}", part - FirstCounter);
}

std::string_view how_to_keep(std::size_t part) {
  if (part < FirstCounter) return "begin the handler with std.save_flags, and end it with std.restore_flags";
  if (part < BusSelection) return "begin the handler with push#, and end it with pop#";
  return "select the program's bus again before the handler returns; if that varies, see std.restore_bus";
}

/// One warning for each instruction of the handler that does harm.
void report_clobbers(Address handler, const HandlerEffect& effect, const std::map<std::size_t, Address>& uses,
                     Findings& findings) {
  std::map<Address, std::vector<std::size_t>> parts_by_culprit;
  for (const auto& use : uses) parts_by_culprit[effect.changes[use.first]->by].push_back(use.first);
  for (const auto& [culprit, parts] : parts_by_culprit) {
    Diagnostic& warning = findings.warn(
        Warning::HandlerClobber, culprit,
        fmt::format("interrupt handler {} leaves {} changed, which the interrupted code relies on",
                    findings.name(handler), joined(parts, " and ", name_of_part)),
        how_to_keep(parts.front()), {handler});
    for (const std::size_t part : parts)
      warning.note(findings.location(uses.at(part)), fmt::format("this relies on {}", name_of_part(part)));
  }
}

}  // namespace

bool check_interrupts(const Program& program, const FlowGraphs& graphs, Findings& findings) {
  if (std::ranges::none_of(program.codes, [](const Code& code) { return code.info().id == Id::Inten; }))
    return true;
  std::vector<HandlerEffect> effects;
  WorkLimit handlers_limit(program);
  for (std::size_t i = 0; i < std::min(program.handlers.size(), most_handlers); ++i)
    effects.push_back(effect_of_handler(program.handlers[i], program, graphs, findings, handlers_limit));

  const bool handlers_complete = std::ranges::all_of(effects, &HandlerEffect::complete);

  InterruptRules rules(program, findings, effects);
  WorkLimit limit(program);
  Walk<InterruptRules> walk(graphs, findings, limit, rules);
  for (const Address start : program.fresh_starts) walk.run(start, rules.at_start());
  // A computed call or jump may go to any code whose address the program uses as a number.
  if (const auto state = rules.at_computed_jumps) {
    for (const Address address : program.image.debug.taken_addresses) {
      if (!program.is_handler(address) && !std::ranges::binary_search(program.fresh_starts, address))
        walk.run(address, *state);
    }
  }

  for (const auto& [handler, uses] : rules.upset)
    report_clobbers(program.handlers[handler], effects[handler], uses, findings);
  for (const auto& [hazard, use] : rules.hazards) {
    const Advice advice = explain_hazard(hazard);
    findings.warn(hazard, use.site, std::string(advice.message), advice.hint)
        .note(findings.location(use.enabled_at),
              "interrupts are enabled here; an %allow on this line accepts the risk");
  }
  return rules.paths_hold && walk.complete() && handlers_complete && program.handlers.size() <= most_handlers;
}

}  // namespace asmkit::core0::checking
