#include "emu/core0/engine/threaded/translator.hpp"

#include <utility>

namespace asmkit::core0::threaded {
namespace {

using ir::Code;

/// Turns a comparison into `==` or an unsigned `<`. True for the latter.
bool simplify_comparison(const ir::Operation& operation, Step& step) {
  const Id id = operation.test.comparison;
  const bool or_equal = id == Id::Bleq || id == Id::Blequ;
  if (or_equal) std::swap(step.a, step.b);
  step.negated = operation.test.negated != (or_equal || id == Id::Bne);
  if (id == Id::Bles || id == Id::Bleq) step.sign = Word{1} << (8 * operation.octets - 1);
  return id != Id::Beq && id != Id::Bne;
}

/// False if the operation gives the same for narrow words when it takes them as wide ones.
bool depends_on_width(Code code) {
  return code != Code::And && code != Code::Or && code != Code::Xor && code != Code::ExitIf;
}

class Translator {
 public:
  Translator(const ir::Trace& trace, const Bench& bench, Links& links)
      : trace_(trace), bench_(bench), context_(bench.context), links_(links) {}

  ThreadedTrace translate() && {
    std::size_t steps = trace_.operations.size();
    std::size_t writes = 0;
    for (const ir::Exit& exit : trace_.exits) {
      steps += exit.operations.size() + 1;
      writes += exit.writes.size();
    }
    made_.steps.reserve(steps);
    made_.constants.reserve(2 * steps + trace_.exits.size() + writes);
    made_.departures.resize(trace_.exits.size());
    made_.octets = steps * sizeof(Step) + made_.constants.capacity() * sizeof(Word) +
                   trace_.exits.size() * sizeof(Departure) + writes * sizeof(Departure::Write);

    for (const ir::Operation& operation : std::span(trace_.operations).first(trace_.operations.size() - 1))
      add(operation);
    add_exit(trace_.operations.back().exit, nullptr);
    for (const auto& [step, exit] : side_exits_) add_exit(exit, step);
    made_.after_check = made_.first = made_.steps.data();
    if (trace_.operations.front().code == Code::Require)
      made_.bounds = made_.after_check++->departure->bounds;
    return std::move(made_);
  }

 private:
  [[nodiscard]] Place place_of(const ir::Cell& cell) const {
    return {&bench_.tops[index_of(cell.area)], static_cast<std::uintptr_t>(cell.offset)};
  }

  Term term_of(const ir::Value& value) {
    return value.is_result ? results_[value.number] : Term{&made_.constants.emplace_back(value.number)};
  }

  void add_step(Step step, Kind kind) {
    const bool is_symmetric = ir::commutes(kind.code) || (kind.code == Code::ExitIf && !kind.orders);
    if (step.b == last_ && is_symmetric) std::swap(step.a, step.b);
    kind.takes_last = step.a == last_;
    step.handler = handler_for(kind);
    const Handler pair = unpaired_ ? handler_for(*unpaired_, kind) : nullptr;
    if (pair != nullptr) made_.steps.back().handler = pair;
    unpaired_ = pair == nullptr ? std::optional(kind) : std::nullopt;
    made_.steps.push_back(step);
  }

  void add(const ir::Operation& operation) {
    const ir::Cell& cell = operation.cell;
    const auto below = static_cast<std::size_t>(-cell.offset) / sizeof(Word);
    if (operation.code == Code::Get && cell.area == ir::Area::Dstack && below < bench_.top_words.size())
      return results_.push_back({&bench_.top_words[below]});
    Step step{.a = term_of(operation.a).base,
              .b = term_of(operation.b).base,
              .area = cell.area,
              .service = operation.service,
              .place = place_of(cell),
              .ring = operation.ring,
              .displacement = operation.displacement};
    Kind kind{operation.code};
    if (depends_on_width(operation.code)) kind.octets = operation.octets;
    if (operation.code == Code::ExitIf) kind.orders = simplify_comparison(operation, step);
    add_step(step, kind);
    Step& added = made_.steps.back();
    results_.push_back({&added.result});
    if (!ir::has_effect(operation.code) || operation.code == Code::Serve) last_ = &added.result;
    if (ir::has_exit(operation.code)) side_exits_.emplace_back(&added, operation.exit);
  }

  /// A sum with a constant becomes a term, unless another operation needs it.
  void add_operations_of(const ir::Exit& exit) {
    results_.resize(trace_.operations.size());
    for (const ir::Operation& operation : exit.operations) {
      const ir::Value result{results_.size(), true};
      const auto uses_it = [&result](const ir::Operation& each) {
        return each.a == result || each.b == result;
      };
      if (operation.code == Code::Add && !operation.b.is_result &&
          std::ranges::none_of(exit.operations, uses_it)) {
        results_.push_back(
            {term_of(operation.a).base, operation.b.number, ~Word{0} >> (64 - 8 * operation.octets)});
      } else {
        add(operation);
      }
    }
  }

  [[nodiscard]] Bounds bounds_for(const ir::Needs& needs) const {
    Bounds bounds{needs.budget};
    for (std::size_t index = 0; index < bounds.tops.size(); ++index) {
      const ir::StackLayout& stack = context_.stacks[index];
      const int leeway = stack.limit - needs.room[index] - needs.least[index];
      if (leeway < 0) return {INT64_MAX};
      const std::byte* lowest = stack.bottom + std::ptrdiff_t{needs.least[index]} * stack.stride;
      bounds.tops[index] = {reinterpret_cast<std::uintptr_t>(lowest),
                            static_cast<std::uintptr_t>(leeway) * stack.stride};
    }
    return bounds;
  }

  Departure departure_for(const ir::Exit& exit) {
    Departure made;
    std::array<Departure::Write, Departure::batch> idle;
    idle.fill({place_of(ir::cell_at(&bench_.waste)), {bench_.top_words.data()}});
    made.writes.assign((exit.writes.size() + idle.size() - 1) / idle.size(), idle);
    for (std::size_t i = 0; i < exit.writes.size(); ++i)
      made.writes[i / idle.size()][i % idle.size()] = {place_of(exit.writes[i].cell),
                                                       term_of(exit.writes[i].value)};
    for (std::size_t stack = 0; stack < ir::stack_count; ++stack)
      made.growth[stack] = static_cast<std::uintptr_t>(exit.growth[stack]) * context_.stacks[stack].stride;
    made.cycles = exit.cycles;
    made.extra_cycles = exit.extra_cycles;
    if (exit.flags) {
      made.augend = term_of(exit.flags->a);
      made.addend = term_of(exit.flags->b);
      made.subtracts = exit.flags->code == Code::Sub;
    }
    made.address = term_of(exit.address);
    made.bits = exit.bits;
    if (exit.address.is_result) {
      made.table = links_.table(exit.bits);
    } else {
      made.link = &links_.to(ir::key_of(exit.address.number, exit.bits));
    }
    made.bounds = bounds_for(exit.needs);
    return made;
  }

  /// `from` is the step that may take it, or null for the trace's last exit.
  void add_exit(std::size_t index, Step* from) {
    const std::size_t first = made_.steps.size();
    add_operations_of(trace_.exits[index]);
    const Departure& departure = made_.departures[index] = departure_for(trace_.exits[index]);
    if (from != nullptr) from->departure = &departure;
    if (from != nullptr && made_.steps.size() == first) return;
    add_step({.a = departure.address.base, .b = departure.address.base, .departure = &departure},
             {Code::Exit});
    if (from != nullptr) from->exit = &made_.steps[first];
    last_ = nullptr;
    unpaired_.reset();
  }

  const ir::Trace& trace_;
  const Bench& bench_;
  const ir::Context& context_;
  Links& links_;
  ThreadedTrace made_;
  /// By operation.
  std::vector<Term> results_;
  /// The result that the next step will be given, if that is known.
  const Word* last_ = nullptr;
  /// The kind of the latest step, unless it shares the handler of the one before.
  std::optional<Kind> unpaired_;
  std::vector<std::pair<Step*, std::size_t>> side_exits_;
};

}  // namespace

ThreadedTrace translate(const ir::Trace& trace, const Bench& bench, Links& links) {
  return Translator(trace, bench, links).translate();
}

}  // namespace asmkit::core0::threaded
