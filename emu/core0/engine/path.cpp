#include "emu/core0/engine/path.hpp"

#include <algorithm>
#include <utility>

#include "emu/core0/engine/lowering.hpp"
#include "emu/core0/hazard_monitor.hpp"

// A path goes through jumps, calls and the returns of those calls. When it goes back it ends, so that each
// loop has a trace of its own, unless it is that trace: then it goes round a few more times.

namespace asmkit::core0 {
namespace {

using ir::Area;
using ir::Code;
using ir::constant;
using ir::Value;

constexpr std::int64_t longest_path = 128;
/// A path ends where few runs would still be on it. Going on would copy code that other traces have too,
/// which in a program of unforeseeable branches fills the cache.
constexpr double least_likelihood = 0.1;
/// A trace runs only if the cstack has room for all its calls, and a recursive routine would fill it.
constexpr int deepest_calls = 8;
/// More than one instruction can need, with all probes and the end of a turn.
constexpr std::size_t operations_per_step = 128;

class PathFinder {
 public:
  PathFinder(const PathSource& source, ir::Key key, Reach reach, int held_words)
      : source_(source),
        probes_(source.probes),
        key_(key),
        reach_(reach),
        b_(source.context, key, held_words),
        lowering_(source.shape, source.context, source.probes, b_),
        next_(constant(ir::address_in(key))),
        arrives_((key & ir::arriving) != 0) {}

  std::optional<Path> follow() {
    while (!next_.is_result && poll_ == nullptr) {
      if (arrives_) end_turn();
      if (!has_room() || likelihood_ < least_likelihood || !may_go_on()) break;
      const Address address = next_.number;
      const std::optional<Instruction> instruction = instruction_at(address);
      if (!instruction) return finish(ir::leaving);
      const Address end = static_cast<Address>(instruction->operand) & source_.shape.address_mask.program;
      if (instruction->info().flow == Flow::Loop && source_.code.note_loop(address + instruction->size, end))
        return std::nullopt;
      add(*instruction, address);
    }
    return finish(0);
  }

 private:
  Path finish(ir::Key bits) { return {b_.finish(next_, bits | (arrives_ ? ir::arriving : 0)), poll_}; }

  [[nodiscard]] bool has_room() const {
    return b_.progress.steps < longest_path && b_.growth()[index_of(Area::Cstack)] < deepest_calls &&
           b_.size() + operations_per_step < ir::most_operations;
  }

  bool may_go_on() {
    // A trace that begins at the end of a loop has only just begun.
    if (!std::exchange(went_back_, false) || b_.progress.steps == 0) return true;
    ir::PerStack<int> growth = b_.growth();
    growth[index_of(Area::Log)] = 0;
    if (reach_ == Reach::Block || (key_ & ir::careful) != 0) return false;
    if (!next_.is(ir::address_in(key_)) || growth != ir::PerStack<int>{}) return false;
    ++laps_;
    return b_.progress.steps / laps_ * (laps_ + 1) <= longest_path;
  }

  std::optional<Instruction> instruction_at(Address address) {
    if (std::ranges::count(probes_.barriers, address) > 0) return std::nullopt;
    const std::optional<Instruction> instruction = source_.code.take_instruction(address);
    if (!instruction || !Lowering::can_lower(instruction->info())) return std::nullopt;
    if (probes_.in_company && !Lowering::is_private(instruction->info())) return std::nullopt;
    if (probes_.hazards != nullptr && !HazardMonitor::can_follow(instruction->info())) return std::nullopt;
    return instruction;
  }

  /// If a loop is known to end at the next address, the path goes on into its next turn.
  void end_turn() {
    const Value end = next_;
    const std::optional<Address> first = source_.code.loop_ending_at(end.number);
    if (!first) return;
    arrives_ = false;
    const auto field = [this](std::size_t offset) { return b_.in_stack(Area::Lstack, 0, offset); };
    const Value open_end = b_.get(field(offsetof(Loop, end)));
    if (!open_end.is_result && open_end != end) return;
    const Value open_first = b_.get(field(offsetof(Loop, first)));
    const Value index = b_.get(field(offsetof(Loop, index)));
    const Value count = b_.get(field(offsetof(Loop, count)));
    b_.exit_if(ir::differ(open_end, end), end, 0);
    b_.learn(field(offsetof(Loop, end)), end);

    // All turns on the path share one subtraction. In an endless loop, whose count is 0, it gives a number of
    // turns that is never reached.
    const auto [first_index, turns_since] = b_.take_apart(index, source_.shape.word_mask);
    const Value turns_left = b_.calculate_wide(Code::Sub, count, first_index);
    b_.grow(Area::Lstack, -1);
    b_.exit_if(ir::equal(turns_left, constant(turns_since + 1)), end, 0);
    b_.grow(Area::Lstack, 1);
    b_.set(field(offsetof(Loop, index)), b_.calculate(Code::Add, index, constant(1)));

    next_ = open_first;
    went_back_ = true;
    if (!next_.is_result) return;
    expect(*first);
    b_.learn(field(offsetof(Loop, first)), next_);
  }

  /// The path goes on at this address, and is left if the program goes anywhere else.
  void expect(Address address) {
    b_.exit_if(ir::differ(next_, constant(address)), next_, arrives_ ? ir::arriving : 0);
    next_ = constant(address);
  }

  /// Leaves an instruction to the stepper if it takes a stack deeper than ever, so that the profile sees it.
  void check_depths(const ir::Needs& needs) {
    for (std::size_t stack = 0; stack < ir::stack_count; ++stack) {
      if (needs.room[stack] <= 0) continue;
      const int growth = b_.growth()[stack];
      if (checked_growth_[stack] && growth <= *checked_growth_[stack]) continue;
      checked_growth_[stack] = growth;
      const Value deepest = b_.peek((*probes_.deepest)[stack]);
      b_.decline_if(ir::at_most(deepest, b_.depth(static_cast<Area>(stack))));
    }
  }

  [[nodiscard]] ir::Progress progress_after(const Opcode& info, Address address, bool branched) const {
    ir::Progress progress = b_.progress;
    ++progress.steps;
    progress.cycles += probes_.in_company ? 1 : info.cycles;
    if (probes_.stretches == nullptr) return progress;
    const int calls = (info.flow == Flow::Call ? 1 : 0) - (info.flow == Flow::Return ? 1 : 0);
    progress.stretch = probes_.stretches->extend(
        progress.stretch, {address, source_.core.image_address(address), info.cycles, branched, calls});
    return progress;
  }

  void add(const Instruction& instruction, Address address) {
    const Opcode& info = instruction.info();
    const ir::Needs needs = Lowering::needs_of(info);
    b_.begin(address, needs);
    if (probes_.stretches != nullptr) check_depths(needs);
    const bool renews_copy =
        probes_.hazards != nullptr &&
        probes_.hazards->translate_checks(b_, source_.shape, source_.core, instruction, address);
    Onward onward = lowering_.lower(instruction, address);
    if (probes_.hazards != nullptr) probes_.hazards->translate_updates(b_, source_.core, info, renews_copy);
    if (probes_.in_company && info.cycles > 1) b_.log(constant(Probes::slow_step), b_.budget());

    const bool branched = onward.condition ? choose_way(instruction, address, onward)
                                           : info.flow != Flow::Next && info.flow != Flow::Discard;
    b_.progress = progress_after(info, address, branched);
    next_ = onward.address;
    arrives_ = onward.arrives;
    const bool changes_routine = info.flow == Flow::Call || info.flow == Flow::Return;
    went_back_ = !changes_routine && !next_.is_result && next_.number <= address;
    if (changes_routine && b_.progress.stretch)
      b_.log(constant(*std::exchange(b_.progress.stretch, {})), next_);
    b_.exit_if(ir::nonzero(onward.must_leave), next_, ir::arriving | ir::leaving);
    if (reach_ == Reach::Block && (info.flow == Flow::Branch || next_.is_result)) {
      poll_ = &source_.code.poll_of(address);
    } else if (next_.is_result) {
      const Poll& poll = source_.code.poll_of(address);
      if (const std::optional<Address> favourite = poll.favourite()) {
        likelihood_ *= poll.share_of(*favourite);
        expect(*favourite);
      }
    }
  }

  /// A branch that has never been polled is taken if it goes back.
  bool is_mostly_taken(Address branch, Address target) {
    const std::optional<Address> favourite = source_.code.poll_of(branch).favourite();
    return favourite ? favourite == target : target <= branch;
  }

  /// Adds an exit for one way of a branch, and leaves the other in `onward`. True if the path takes the
  /// branch.
  bool choose_way(const Instruction& instruction, Address address, Onward& onward) {
    const Opcode& info = instruction.info();
    const bool taken = info.flow == Flow::Branch &&
                       onward.condition->known().value_or(is_mostly_taken(address, onward.address.number));
    Value other = constant(address + instruction.size);
    if (!taken) std::swap(other, onward.address);
    if (info.flow == Flow::Branch && !onward.condition->known())
      likelihood_ *= 1 - source_.code.poll_of(address).share_of(other.number);
    const int loops_skipped = info.flow == Flow::Loop ? 1 : 0;
    const ir::Progress before = std::exchange(b_.progress, progress_after(info, address, !taken));
    b_.grow(Area::Lstack, -loops_skipped);
    b_.exit_if(taken ? onward.condition->opposite() : *onward.condition, other, ir::arriving);
    b_.grow(Area::Lstack, loops_skipped);
    b_.progress = before;
    return taken;
  }

  const PathSource& source_;
  const Probes& probes_;
  ir::Key key_;
  Reach reach_;
  ir::Builder b_;
  Lowering lowering_;
  /// Where the path has come to, and whether a turn of a loop may have yet to end there.
  Value next_;
  bool arrives_;
  bool went_back_ = false;
  /// Set when a block has come to its end.
  Poll* poll_ = nullptr;
  std::int64_t laps_ = 0;
  /// The share of runs that come this far, going by the polls.
  double likelihood_ = 1;
  ir::PerStack<std::optional<int>> checked_growth_{};
};

}  // namespace

std::optional<Path> trace_path(const PathSource& source, ir::Key key, Reach reach, int held_words) {
  return PathFinder(source, key, reach, held_words).follow();
}

}  // namespace asmkit::core0
