#include "check/core0/word_origins.hpp"

#include "check/core0/node_states.hpp"

namespace asmkit::core0::checking {
namespace {

using OriginKind = WordOrigin::Kind;

constexpr WordOrigin some_number{OriginKind::Number};

/// A large literal in a sum may be the address of a table that has no label.
bool may_be_base(WordOrigin number) {
  return number.exact && number.index > 0xFF && number.index <= INT32_MAX;
}

/// What a routine says of a word in terms of its arguments, in the terms of a caller that gave it these.
WordOrigin as_seen_by_caller(WordOrigin word, const WordOrigins& given) {
  if (word.kind != OriginKind::Argument) return word;
  return word.exact ? given.in_place(word.index) : sum_of(given.in_place(word.index), some_number);
}

}  // namespace

void WordOrigin::join(const WordOrigin& other) {
  if (*this == other) return;
  if (kind == Kind::Number && other.kind == Kind::Number) {
    *this = some_number;
  } else {
    *this = kind == other.kind && index == other.index ? WordOrigin{kind, false, index} : WordOrigin{};
  }
}

WordOrigin sum_of(WordOrigin a, WordOrigin b) {
  if (b.kind == OriginKind::Label || a.kind == OriginKind::Number) std::swap(a, b);
  const bool keeps_kind =
      a.kind == OriginKind::Label ? b.kind != OriginKind::Label : b.kind == OriginKind::Number;
  if (!keeps_kind || a.kind == OriginKind::Unknown) return {};
  return a.kind == OriginKind::Number ? some_number : WordOrigin{a.kind, false, a.index};
}

WordOrigins WordOrigins::at_entry() {
  WordOrigins origins;
  for (std::uint32_t place = 0; place < places; ++place) {
    (place < dstack_places ? origins.dstack.words[place] : origins.counters.words[place - dstack_places]) = {
        OriginKind::Argument, true, place};
  }
  return origins;
}

void WordOrigins::join(const WordOrigins& other) {
  dstack.join(other.dstack);
  counters.join(other.counters);
  astack.join(other.astack);
  conveyor.join(other.conveyor);
}

std::vector<std::optional<WordOrigins>> OriginTracer::trace(Address routine) {
  const FlowGraph& graph = knowledge_.graphs.at(routine);
  WordOrigins entered = WordOrigins::at_entry();
  if (knowledge_.program.is_handler(routine)) entered.conveyor.words.fill(some_number);
  auto before = states_before_nodes(graph, entered, [this](WordOrigins& origins, const FlowNode& node) {
    step(origins, node);
    return true;
  });

  std::optional<WordOrigins> returned;
  for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
    const FlowNode& node = graph.nodes[i];
    if (!before[i] || !(node.returns || node.lost)) continue;
    WordOrigins after = node.lost ? WordOrigins{} : *before[i];
    step(after, node);
    if (returned) after.join(*returned);
    returned = after;
  }
  if (returned) returned_[routine] = *returned;
  return before;
}

void OriginTracer::step(WordOrigins& origins, const FlowNode& node) const {
  if (node.runs_unknown_code()) {
    origins = {};
    return;
  }
  if (node.code != nullptr) {
    const Opcode& info = node.code->info();
    const WordOrigin top = origins.dstack.top();
    const WordOrigin result = result_of(*node.code, origins);
    if (info.id == Id::Rot) {
      origins.dstack.remove(1, info.digit);
    } else if (info.id != Id::Copy) {
      origins.dstack.remove(info.takes);
    }
    if (info.leaves > 0 || info.id == Id::Rot) origins.dstack.push(result);

    for (std::size_t slot = 0; slot < info.slots; ++slot) {
      origins.conveyor.push(info.id == Id::Read      ? loaded_from(top)
                            : info.id == Id::Intrecv ? some_number
                                                     : WordOrigin{});
    }
    if (info.id == Id::Push) origins.astack.push(origins.counters.top(info.digit));
    if (info.has(Trait::SetsDc)) {
      WordOrigin& counter = origins.counters.words[info.digit];
      counter = info.id == Id::SetCounter ? top
                : info.id == Id::Pop      ? origins.astack.top()
                                          : sum_of(counter, some_number);
    }
    if (info.id == Id::Pop) origins.astack.remove(1);
  }
  if (node.callee) apply_call(origins, *node.callee);
}

void OriginTracer::apply_call(WordOrigins& origins, Address callee) const {
  const WordOrigins given = std::exchange(origins, {});
  const Summary& summary = *knowledge_.summaries.at(callee);
  const auto traced = returned_.find(callee);
  const WordOrigins returned = traced != returned_.end() ? traced->second : WordOrigins{};
  if (summary.astack_net == 0) origins.astack = given.astack;
  for (std::size_t k = 0; k < counter_count; ++k)
    origins.counters.words[k] = as_seen_by_caller(returned.counters.top(k), given);
  if (!summary.net) return;

  const auto taken = static_cast<std::size_t>(summary.needs);
  const auto results = static_cast<std::size_t>(std::max<std::int64_t>(summary.needs + *summary.net, 0));
  for (std::size_t i = 0; i < WordOrigins::dstack_places; ++i) {
    origins.dstack.words[i] = i < results ? as_seen_by_caller(returned.dstack.top(i), given)
                                          : given.dstack.top(i - results + taken);
  }
}

WordOrigin OriginTracer::operand_of(const Code& code) const {
  if (code.operand_patched) return {};
  if (const LabelUse* use = labels_.use_at(Memory::Program, code.address)) {
    const auto index = static_cast<std::uint32_t>(use - knowledge_.program.image.debug.label_uses.data());
    return {OriginKind::Label, use->offset == 0, index};
  }
  return {OriginKind::Number, true, static_cast<std::uint32_t>(code.instruction.operand)};
}

WordOrigin OriginTracer::loaded_from(WordOrigin address) const {
  if (address.kind != OriginKind::Label || !address.exact) return {};
  const LabelUse& use = knowledge_.program.image.debug.label_uses[address.index];
  return {OriginKind::Variable, true, static_cast<std::uint32_t>(use.symbol)};
}

/// The word that the instruction leaves on top, if it leaves any.
WordOrigin OriginTracer::result_of(const Code& code, const WordOrigins& origins) const {
  const Opcode& info = code.info();
  if (info.has(Trait::PushesOperand)) return operand_of(code);
  switch (info.id) {
    case Id::Rot:
    case Id::Copy: return origins.dstack.top(info.digit);
    case Id::Cv: return origins.conveyor.top(info.digit);
    case Id::Get: return origins.counters.top(info.digit);
    case Id::Index: return sum_of(origins.counters.top(info.digit), some_number);
    case Id::LoopIndex: return some_number;
    default: break;
  }
  if (!info.operation || info.flow != Flow::Next) return {};

  const WordOrigin a = origins.dstack.top(info.takes - 1U);
  const WordOrigin b = info.takes == 2                 ? origins.dstack.top()
                       : info.operand != Operand::None ? operand_of(code)
                                                       : some_number;
  if (info.operation == Id::Add && a.kind == OriginKind::Number && b.kind == OriginKind::Number)
    return may_be_base(a) || may_be_base(b) ? WordOrigin{} : some_number;
  if (info.operation == Id::Add) return sum_of(a, b);
  if (info.id == Id::Sub && b.kind == OriginKind::Number) return sum_of(a, b);
  if (info.id == Id::Subi && a.kind == OriginKind::Number) return sum_of(a, b);
  // What is left of a word after a mask of one octet is no address that anyone would use.
  const bool masked = info.operation == Id::And && b.kind == OriginKind::Number && b.exact && b.index <= 0xFF;
  return masked || (a.kind == OriginKind::Number && b.kind == OriginKind::Number) ? some_number
                                                                                  : WordOrigin{};
}

}  // namespace asmkit::core0::checking
