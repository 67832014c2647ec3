#include "emu/core0/engine.hpp"

#include <deque>
#include <unordered_map>

#include "emu/core0/engine_translator.hpp"

namespace asmkit::core0 {
namespace {

using namespace threaded;

/// Code at higher addresses is left to the stepper, which bounds the engine's tables.
constexpr Address translated_addresses = Address{1} << 22;
/// The most instructions in a trace.
constexpr std::size_t longest_path = 64;
/// With more operations than this, all traces are discarded and translation starts afresh.
constexpr std::size_t most_operations = std::size_t{1} << 21;
/// The most cycles before the handlers return to the engine. Where their calls stay calls, each step takes
/// some stack: up to a kilobyte in a build without optimisation. A thread may have only a megabyte.
#ifdef __OPTIMIZE__
constexpr std::uint64_t cycles_per_entry = 2048;
#else
constexpr std::uint64_t cycles_per_entry = 256;
#endif
static_assert(cycles_per_entry >= 2 * longest_path, "a longer trace could never be entered");

template <std::unsigned_integral W>
class ThreadedEngine final : public Engine {
 public:
  ThreadedEngine(const Shape& shape, Core& core)
      : shape_(shape),
        core_(core),
        r_(core.registers),
        table_(std::min<Address>(core.program.size(), translated_addresses)),
        marks_(table_.size()) {}

  Work run(Work most) override {
    if (r_.pc >= table_.size() || !can_translate(shape_, opcodes[core_.program[r_.pc]].id)) return {};
    for (const Loop& loop : r_.lstack.items()) note_loop(loop.first, loop.end);
    constexpr Word sign = Word{1} << Ops::sign_bit;
    Run run{&r_, core_.data.data(), shape_.address_mask.data, shape_.address_mask.program, table_};
    // Make up a sum that gives the core's present flags.
    run.a = run.b = r_.carry ? sign : 0;
    run.sum = r_.carry != r_.overflow ? sign : 0;

    Work done;
    while (!run.declined && r_.pc < table_.size()) {
      const Trace* trace = translated_at(r_.pc);
      // No step takes less than a cycle, so a budget of cycles keeps within the limit of steps too.
      const auto budget = static_cast<std::int64_t>(
          std::min({most.steps - done.steps, most.cycles - done.cycles, cycles_per_entry}));
      Ops::enter(trace, &r_.dstack.top(), r_.dstack.top(), budget, &r_.lstack.top(), &run);
      if (run.budget == budget) break;  // the trace could not be entered
      done.cycles += static_cast<Cycle>(budget - run.budget);
      done.steps = done.cycles - run.extra_cycles;
    }
    r_.carry = Ops::carry(run);
    r_.overflow = Ops::overflow(run);
    return done;
  }

  void forget(Extent patched) override {
    bool stale = false;
    for (Address at = patched.start; at < patched.end(); ++at) {
      const Address address = at & shape_.address_mask.program;
      if (address >= marks_.size() || !marks_[address].translated) continue;
      // Code that is patched once tends to be patched often. From now on the stepper runs it, which is
      // cheaper than translating it each time.
      marks_[address].patched = true;
      stale = true;
    }
    if (stale) discard_traces();
  }

 private:
  using Ops = Operations<W>;

  /// What is known of an octet of the program.
  struct Marks {
    bool translated : 1;
    bool patched : 1;
    bool loop_end : 1;
  };

  void discard_traces() {
    for (const Trace& trace : traces_) {
      if (trace.address < table_.size()) table_[trace.address] = nullptr;
    }
    for (const Address address : translated_octets_) marks_[address].translated = false;
    translated_octets_.clear();
    traces_.clear();
    operations_.clear();
    operation_count_ = 0;
  }

  /// A loop ends at an address, with no instruction there to say so, and each trace that reaches that address
  /// must check for it. If one was translated before the end was known, this discards all and returns false.
  bool note_loop(Address first, Address end) {
    if (end >= marks_.size() || marks_[end].loop_end) return true;
    marks_[end].loop_end = true;
    loop_firsts_[end] = first;
    if (!marks_[end].translated) return true;
    discard_traces();
    return false;
  }

  /// Makes an untranslated trace if there is none, so that operations can point to it already.
  Trace* trace_at(Address address) {
    if (address < table_.size() && table_[address] != nullptr) return table_[address];
    Trace* trace = &traces_.emplace_back(Trace{address});
    if (address < table_.size()) table_[address] = trace;
    return trace;
  }

  const Trace* translated_at(Address address) {
    if (operation_count_ > most_operations) discard_traces();
    while (!trace_at(address)->translated) build(address);
    return table_[address];
  }

  /// Decodes an instruction and marks its octets as translated; nothing if it is left to the stepper. So is
  /// the last one in memory, as only the stepper knows how a program runs off the end.
  std::optional<Instruction> take_instruction(Address address) {
    if (address >= table_.size()) return std::nullopt;
    const auto instruction = core_.fetch(shape_, address);
    if (!instruction || !can_translate(shape_, instruction->info().id) ||
        address + instruction->size >= table_.size())
      return std::nullopt;
    for (Address at = address; at < address + instruction->size; ++at) {
      if (!core_.holds_program(at) || marks_[at].patched) return std::nullopt;
    }
    for (Address at = address; at < address + instruction->size; ++at) {
      if (!marks_[at].translated) translated_octets_.push_back(at);
      marks_[at].translated = true;
    }
    return instruction;
  }

  /// Where the path goes after `step`; nothing if only the run can tell. `returns` holds the return addresses
  /// of the calls on the path.
  std::optional<Address> follow(PathStep& step, std::vector<Address>& returns) {
    const Opcode& info = step.instruction.info();
    const Address after = step.address + step.instruction.size;
    const Address named = static_cast<Address>(step.instruction.operand) & shape_.address_mask.program;
    if (info.flow == Flow::Branch || info.flow == Flow::Loop) step.target = trace_at(named);
    if (info.flow == Flow::Next || info.flow == Flow::Branch || info.flow == Flow::Loop) return after;
    if (info.flow == Flow::Call) returns.push_back(after);
    if (is_address(info.operand)) return named;
    step.known_return = info.flow == Flow::Return && !returns.empty();
    if (!step.known_return) return std::nullopt;
    const Address return_to = returns.back();
    returns.pop_back();
    return return_to;
  }

  [[nodiscard]] bool ends_loop(Address address) const {
    return address < marks_.size() && marks_[address].loop_end;
  }

  /// Translates the trace at `start`. On finding a new loop it may discard all traces instead, and must then
  /// be called again.
  void build(Address start) {
    std::vector<PathStep> path;
    std::vector<Address> returns;
    std::optional<Address> next = start;
    while (next && path.size() < longest_path) {
      const auto instruction = take_instruction(*next);
      if (!instruction) break;
      const Address end = static_cast<Address>(instruction->operand) & shape_.address_mask.program;
      if (instruction->info().flow == Flow::Loop && !note_loop(*next + instruction->size, end)) return;
      next = follow(path.emplace_back(PathStep{*instruction, *next}), returns);
      if (!next || !ends_loop(*next)) continue;
      // At a loop's end the path goes round again, which unrolls a short loop.
      const Address first = loop_firsts_[*next];
      if (path.size() > longest_path / 2 || first == *next) break;
      path.back().loop_end = trace_at(*next);
      path.back().loop_first = first;
      next = first;
    }
    Trace& trace = *trace_at(start);
    trace.translated = true;
    if (path.empty() || !bound_dstack(trace, path)) return;
    std::uint8_t cycles = 0;
    for (auto step = path.rbegin(); step != path.rend(); ++step) {
      step->cycles_after = cycles;
      cycles = static_cast<std::uint8_t>(cycles + step->instruction.info().cycles);
    }
    trace.cycles = cycles;
    operations_.push_back(translate(shape_, path, next ? trace_at(*next) : nullptr));
    trace.operations = operations_.back().data();
    operation_count_ += operations_.back().size();
  }

  /// Works out the dstack depths at which the whole path can run. False if there is none.
  bool bound_dstack(Trace& trace, std::span<const PathStep> path) const {
    std::ptrdiff_t depth = 0;
    std::ptrdiff_t needed = 0;
    std::ptrdiff_t growth = 0;
    for (const PathStep& step : path) {
      const Opcode& info = step.instruction.info();
      needed = std::max(needed, info.takes - depth);
      depth += info.leaves - info.takes;
      growth = std::max(growth, depth);
    }
    if (needed + growth > std::ptrdiff_t{dstack_limit}) return false;
    trace.lowest = r_.dstack.slots.data() + needed;
    trace.highest = &r_.dstack.slots.back() - growth;
    return true;
  }

  const Shape& shape_;
  Core& core_;
  Registers& r_;
  /// The trace that begins at each address, or null.
  std::vector<Trace*> table_;
  std::vector<Marks> marks_;
  std::vector<Address> translated_octets_;
  /// For each loop end, the start of the first loop that was seen to end there.
  std::unordered_map<Address, Address> loop_firsts_;
  std::deque<Trace> traces_;
  std::vector<std::vector<Operation>> operations_;
  std::size_t operation_count_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Shape& shape, Core& core) {
  if (shape.word_bits == 64) return std::make_unique<ThreadedEngine<std::uint64_t>>(shape, core);
  return std::make_unique<ThreadedEngine<std::uint32_t>>(shape, core);
}

}  // namespace asmkit::core0
