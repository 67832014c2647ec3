#include "emu/core0/engine_translator.hpp"

namespace asmkit::core0::threaded {
namespace {

/// Calls `make` with `value` as a constant, if it is one of `Values`.
template <auto... Values, typename T, typename Make>
Handler among(T value, Make make) {
  Handler handler = nullptr;
  ((value == Values ? handler = make(std::integral_constant<T, Values>{}) : handler), ...);
  return handler;
}

template <typename Make>
Handler among_sources(Source source, Make make) {
  using enum Source;
  return among<Stack, Top, Copy, Immediate, Index>(source, make);
}

struct Pushed {
  Source source = Source::Stack;
  std::uint8_t digit = 0;
  Word immediate = 0;
};

Pushed copy_of(unsigned depth) {
  return {depth == 0 ? Source::Top : Source::Copy, static_cast<std::uint8_t>(depth), 0};
}

/// An instruction as one that takes `a b`, where `right` may supply b.
struct TwoOperands {
  Id id;
  Pushed right{};
};

bool sets_flags(Id id) { return info_of(id).has(Trait::SetsFlags); }

template <std::unsigned_integral W>
class Translator {
 public:
  using Do = Operations<W>;

  Translator(const Shape& shape, std::span<const PathStep> path) : shape_(shape), path_(path) {}

  std::vector<Operation> translate(Trace* onward) {
    for (std::size_t at = 0; at < path_.size();) {
      // Nothing is folded across the end of a turn.
      for (end_ = at + 1; end_ < path_.size() && path_[end_ - 1].loop_end == nullptr;) ++end_;
      while (at < end_) {
        const std::size_t folded = fold_two(at);
        at += folded > 0 ? folded : add_one(at);
      }
      if (const PathStep& last = path_[at - 1]; last.loop_end != nullptr) {
        operations_.push_back({Do::end_turn, last.loop_first, last.loop_end, last.loop_end->address,
                               static_cast<std::uint8_t>(path_.size() - at)});
      }
    }
    if (onward != nullptr) operations_.push_back({Do::finish, 0, onward});
    return std::move(operations_);
  }

 private:
  [[nodiscard]] const Opcode& info(std::size_t at) const { return path_[at].instruction.info(); }

  [[nodiscard]] std::optional<Pushed> as_push(std::size_t at) const {
    if (is_push(info(at).id))
      return Pushed{Source::Immediate, 0, static_cast<W>(path_[at].instruction.operand)};
    if (info(at).id == Id::Copy) return copy_of(info(at).digit);
    if (info(at).id == Id::LoopIndex && info(at).digit == 0) return Pushed{Source::Index};
    return std::nullopt;
  }

  [[nodiscard]] std::optional<TwoOperands> as_two(std::size_t at) const {
    if (at >= end_) return std::nullopt;
    const Id id = info(at).id;
    const std::int64_t n = path_[at].instruction.operand;
    if (!info(at).operation && id != Id::Write) return std::nullopt;
    if (info(at).takes == 2) return TwoOperands{id};
    const WithImmediate same = as_two_operands(id, info(at).flow == Flow::Branch ? 0 : n);
    return TwoOperands{same.id, {Source::Immediate, 0, static_cast<W>(same.b)}};
  }

  /// Another sum replaces the flags before anything can read them or leave the trace.
  [[nodiscard]] bool flags_are_dead_after(std::size_t at) const {
    while (++at < end_ && info(at).flow == Flow::Next) {
      const Id id = info(at).id;
      if (info(at).has(Trait::ReadsCarry) || id == Id::Cv || id == Id::Push || id == Id::Pop) return false;
      if (const auto two = as_two(at); two && sets_flags(two->id)) return true;
    }
    return false;
  }

  void add(Handler handler, std::size_t at, const Pushed& operand, std::uint8_t left_digit = 0) {
    operations_.push_back({handler, operand.immediate, path_[at].target, path_[at].address,
                           static_cast<std::uint8_t>(path_.size() - at - 1), operand.digit, left_digit});
  }

  template <Id What, Source Left, Source Right>
  static Handler two_with(bool keep_flags) {
    constexpr bool is_sum = info_of(What).has(Trait::SetsFlags);
    if constexpr ((Left != Source::Stack && Right == Source::Stack) ||
                  (What == Id::Subi && Right != Source::Immediate)) {
      return nullptr;
    } else {
      if (keep_flags) return Do::template two<What, Left, Right, is_sum>;
      return Do::template two<What, Left, Right, false>;
    }
  }

  void add_two(std::size_t at, Id id, const Pushed& left, const Pushed& right) {
    const bool keep_flags = sets_flags(id) && !flags_are_dead_after(at);
    using enum Id;
    const Handler handler = among<Add, Sub, Subi, Lsl, Lsr, Asr, Csl, Csr, And, Or, Xor, Write, Beq, Bne,
                                  Bles, Bleq, Blesu, Blequ>(id, [&](auto what) {
      return among<Source::Stack, Source::Top, Source::Copy>(left.source, [&](auto a) {
        return among_sources(right.source, [&](auto b) {
          return two_with<decltype(what)::value, decltype(a)::value, decltype(b)::value>(keep_flags);
        });
      });
    });
    add(handler, at, right, left.digit);
  }

  /// Makes one operation of a two-operand instruction and the pushes before it. Returns how many it took.
  std::size_t fold_two(std::size_t at) {
    if (const auto two = as_two(at)) {
      add_two(at, two->id, {}, two->right);
      return 1;
    }
    const std::optional<Pushed> first = as_push(at);
    if (!first || at + 1 == end_) return 0;
    const bool is_copy = info(at).id == Id::Copy;
    if (const auto two = as_two(at + 1)) {
      const bool takes_b = two->right.source == Source::Stack;
      if (!takes_b && !is_copy) return 0;
      add_two(at + 1, two->id, takes_b ? Pushed{} : *first, takes_b ? *first : two->right);
      return 2;
    }
    std::optional<Pushed> second = as_push(at + 1);
    const auto two = as_two(at + 2);
    if (!is_copy || !second || !two || two->right.source != Source::Stack) return 0;
    // The first copy is never pushed, so the second reaches one word less far.
    if (info(at + 1).id == Id::Copy) second = second->digit == 0 ? *first : copy_of(second->digit - 1U);
    add_two(at + 2, two->id, *first, *second);
    return 3;
  }

  [[nodiscard]] bool reads_now(std::size_t at) const {
    return at + 1 < end_ && info(at).id == Id::Read && path_[at + 1].instruction.opcode == opcode_of(Id::Cv);
  }

  std::size_t add_one(std::size_t at) {
    const std::optional<Pushed> pushed = as_push(at);
    if (reads_now(pushed ? at + 1 : at)) {
      const Pushed address = pushed.value_or(Pushed{});
      add(among_sources(address.source,
                        [](auto from) { return Do::template read_now<decltype(from)::value>; }),
          at, address);
      return pushed ? 3 : 2;
    }
    if (pushed) {
      add(among_sources(pushed->source, [](auto from) { return Do::template push<decltype(from)::value>; }),
          at, *pushed);
    } else if (const Handler handler = handler_for(at)) {
      const Instruction& instruction = path_[at].instruction;
      const Address after = (path_[at].address + instruction.size) & shape_.address_mask.program;
      add(handler, at,
          {Source::Stack, info(at).digit,
           info(at).flow == Flow::Next ? static_cast<Word>(instruction.operand) : after});
    }
    return 1;
  }

  /// Null for an instruction that needs no operation.
  [[nodiscard]] Handler handler_for(std::size_t at) const {
    using enum Id;
    const Id id = info(at).id;
    switch (id) {
      case Jmpi:
      case Bra: return nullptr;
      case Jmp: return Do::jump;
      case Calli:
      case Callri: return Do::template call<true>;
      case Call: return Do::template call<false>;
      case Return: return path_[at].known_return ? Do::template go_back<true> : Do::template go_back<false>;
      case Loop: return Do::template open_loop<true>;
      case Iloop: return Do::template open_loop<false>;
      case Break:
      case Continue:
      case Discard:
        return among<Break, Continue, Discard>(
            id, [](auto what) { return Do::template leave_turn<decltype(what)::value>; });
      case Bc:
      case Bnc:
      case Bo:
      case Bno:
        return among<Bc, Bnc, Bo, Bno>(id,
                                       [](auto what) { return Do::template on_flag<decltype(what)::value>; });
      case Rot:
        if (info(at).digit > 3) return Do::template rotate<0>;
        return among<1U, 2U, 3U>(unsigned{info(at).digit},
                                 [](auto depth) { return Do::template rotate<decltype(depth)::value>; });
      default: return simple_handler(id);
    }
  }

  static Handler simple_handler(Id id) {
    using enum Id;
    return among<Carry, Borrow, LoopIndex, Cv, Get, Index, Push, Pop, SetCounter, Move, ReadNext, Raread,
                 Rareadi, Read, Reread, Rereadi, Writepre, Writepst, Rawrite, Rawritei, Rewrite, Rewritei,
                 Drop, Ddrop>(id, [](auto what) { return Do::template simple<decltype(what)::value>; });
  }

  const Shape& shape_;
  std::span<const PathStep> path_;
  /// Of the part of the path that is being translated.
  std::size_t end_ = 0;
  std::vector<Operation> operations_;
};

}  // namespace

bool can_translate(const Shape& shape, Id id) {
  if (id == Id::Reserved) return false;
  const Opcode& info = info_of(id);
  if (info.has(Trait::Control) || info.program != ProgramAccess::Untouched) return false;
  // Translated code does not check data addresses, so none may be able to fault.
  return !info.has(Trait::ReadsData | Trait::WritesData) || shape.fitted.data == shape.address_mask.data + 1;
}

std::vector<Operation> translate(const Shape& shape, std::span<const PathStep> path, Trace* onward) {
  return shape.word_bits == 64 ? Translator<std::uint64_t>(shape, path).translate(onward)
                               : Translator<std::uint32_t>(shape, path).translate(onward);
}

}  // namespace asmkit::core0::threaded
