#include "emu/core0/engine_translator.hpp"

#include "emu/core0/engine_handlers.hpp"

// Turns a path of instructions into operations. Much of a stack machine's code only puts operands in place,
// as in `dup 5 add`. Each operation costs a jump, so such pushes are folded into the instruction that takes
// them.

namespace asmkit::core0::threaded {
namespace {

/// An operand that a folded instruction would have pushed. By default, nothing is folded.
struct Pushed {
  Source source = Source::Stack;
  std::uint8_t digit = 0;
  Word immediate = 0;
};

Pushed copy_of(unsigned depth) {
  return {depth == 0 ? Source::Top : Source::Copy, static_cast<std::uint8_t>(depth), 0};
}

/// An instruction in its form with two operands: `inc` is `add` with a right operand of 1.
struct TwoOperands {
  Id id;
  Pushed right{};

  [[nodiscard]] bool takes_right_from_dstack() const { return right.source == Source::Stack; }
};

/// `at` is always an index into the path.
class Translator {
 public:
  Translator(const Shape& shape, std::span<const PathStep> path) : shape_(shape), path_(path) {}

  std::vector<Operation> translate(Trace* onward) {
    for (std::size_t at = 0; at < path_.size();) {
      end_ = end_of_turn(at);
      while (at < end_) {
        const std::size_t folded = add_folded(at);
        at += folded > 0 ? folded : add_other(at);
      }
      if (const PathStep& last = path_[at - 1]; last.loop_end != nullptr) {
        operations_.push_back({end_of_turn_handler(shape_), last.loop_first, last.loop_end,
                               last.loop_end->address, last.cycles_after});
      }
    }
    if (onward != nullptr) operations_.push_back({end_of_trace_handler(shape_), 0, onward});
    return std::move(operations_);
  }

 private:
  [[nodiscard]] const Opcode& info(std::size_t at) const { return path_[at].instruction.info(); }

  /// Just past the next instruction that ends a turn of a loop, or else the end of the path.
  [[nodiscard]] std::size_t end_of_turn(std::size_t at) const {
    while (at + 1 < path_.size() && path_[at].loop_end == nullptr) ++at;
    return at + 1;
  }

  [[nodiscard]] Pushed immediate(std::int64_t number) const {
    return {Source::Immediate, 0, static_cast<Word>(number) & shape_.word_mask};
  }

  /// Nothing unless the instruction only pushes a word, in a way that can be folded.
  [[nodiscard]] std::optional<Pushed> as_push(std::size_t at) const {
    if (info(at).has(Trait::PushesOperand)) return immediate(path_[at].instruction.operand);
    if (info(at).id == Id::Copy) return copy_of(info(at).digit);
    if (info(at).id == Id::LoopIndex && info(at).digit == 0) return Pushed{Source::Index};
    return std::nullopt;
  }

  [[nodiscard]] std::optional<TwoOperands> as_two(std::size_t at) const {
    if (at >= end_ || !has_two_operands(info(at))) return std::nullopt;
    if (info(at).takes == 2) return TwoOperands{info(at).id};
    // The operand of `bz` and `bnz` is their target. They compare with 0.
    const std::int64_t number = info(at).flow == Flow::Branch ? 0 : path_[at].instruction.operand;
    const WithImmediate same = as_two_operands(info(at).id, number);
    return TwoOperands{same.id, immediate(same.b)};
  }

  /// True if another sum replaces the flags before anything can read them or leave the trace.
  [[nodiscard]] bool flags_are_dead_after(std::size_t at) const {
    while (++at < end_ && info(at).flow == Flow::Next) {
      if (info(at).has(Trait::ReadsCarry) || may_decline(info(at).id)) return false;
      if (info(at).has(Trait::SetsFlags)) return true;
    }
    return false;
  }

  void add(Handler handler, std::size_t at, const Pushed& operand, std::uint8_t left_digit = 0) {
    operations_.push_back({handler, operand.immediate, path_[at].target, path_[at].address,
                           path_[at].cycles_after, operand.digit, left_digit});
  }

  void add_two(std::size_t at, Id id, const Pushed& left, const Pushed& right) {
    const bool keep_flags = info_of(id).has(Trait::SetsFlags) && !flags_are_dead_after(at);
    add(instruction_handler(shape_, id, {left.source, right.source, keep_flags}), at, right, left.digit);
  }

  /// Adds one operation for an instruction with two operands and up to two pushes before it. Returns how many
  /// instructions that covers: 0 if the code at `at` is not of this form.
  std::size_t add_folded(std::size_t at) {
    if (const auto two = as_two(at)) {  // `add`, or `inc`
      add_two(at, two->id, {}, two->right);
      return 1;
    }
    const std::optional<Pushed> first = as_push(at);
    if (!first || at + 1 == end_) return 0;
    const std::optional<TwoOperands> after_one = as_two(at + 1);
    if (after_one && after_one->takes_right_from_dstack()) {  // `5 add`
      add_two(at + 1, after_one->id, {}, *first);
      return 2;
    }
    if (info(at).id != Id::Copy) return 0;
    if (after_one) {  // `dup inc`
      add_two(at + 1, after_one->id, *first, after_one->right);
      return 2;
    }
    std::optional<Pushed> second = as_push(at + 1);
    const std::optional<TwoOperands> after_two = as_two(at + 2);
    if (!second || !after_two || !after_two->takes_right_from_dstack()) return 0;
    // `dup 5 add`. The first copy is never really pushed, so a second one must reach one word less deep.
    if (info(at + 1).id == Id::Copy) second = second->digit == 0 ? *first : copy_of(second->digit - 1U);
    add_two(at + 2, after_two->id, *first, *second);
    return 3;
  }

  [[nodiscard]] bool is_read_then_cv0(std::size_t at) const {
    return at + 1 < end_ && info(at).id == Id::Read && path_[at + 1].instruction.opcode == opcode_of(Id::Cv);
  }

  /// Adds the operation for any other code. Returns how many instructions that covers.
  std::size_t add_other(std::size_t at) {
    const std::optional<Pushed> pushed = as_push(at);
    if (is_read_then_cv0(pushed ? at + 1 : at)) {
      const Pushed address = pushed.value_or(Pushed{});
      add(read_handler(shape_, address.source), at, address);
      return pushed ? 3 : 2;
    }
    if (pushed) {
      add(push_handler(shape_, pushed->source), at, *pushed);
      return 1;
    }
    const PathStep& step = path_[at];
    const Handler handler = instruction_handler(shape_, info(at).id,
                                                {.depth = info(at).digit, .known_return = step.known_return});
    if (handler == nullptr) return 1;
    // A call or loop has its target in the trace already. What it needs is the address after it.
    const Address after = (step.address + step.instruction.size) & shape_.address_mask.program;
    const Word number = info(at).flow == Flow::Next ? static_cast<Word>(step.instruction.operand) : after;
    add(handler, at, {Source::Stack, info(at).digit, number});
    return 1;
  }

  const Shape& shape_;
  std::span<const PathStep> path_;
  /// The end of the turn that is being translated. Nothing is folded across it, as the trace may be left
  /// there.
  std::size_t end_ = 0;
  std::vector<Operation> operations_;
};

}  // namespace

bool can_translate(const Shape& shape, Id id) {
  if (id == Id::Reserved || !is_common(info_of(id))) return false;
  // Translated code does not check data addresses, so memory must be fitted at all of them.
  return !info_of(id).has(Trait::ReadsData | Trait::WritesData) ||
         shape.fitted.data == shape.address_mask.data + 1;
}

std::vector<Operation> translate(const Shape& shape, std::span<const PathStep> path, Trace* onward) {
  return Translator(shape, path).translate(onward);
}

}  // namespace asmkit::core0::threaded
