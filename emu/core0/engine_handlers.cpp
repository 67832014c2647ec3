#include "emu/core0/engine_handlers.hpp"

namespace asmkit::core0::threaded {
namespace {

template <std::unsigned_integral W>
class Handlers {
 public:
  static Handler for_instruction(Id id, const HandlerVariant& variant) {
    static constexpr auto by_id = choosers(std::make_index_sequence<index_of(Id::Reserved)>{});
    return by_id[index_of(id)](variant);
  }

  static Handler for_push(Source source) {
    switch (source) {
      case Source::Top: return Ops::template push<Source::Top>;
      case Source::Copy: return Ops::template push<Source::Copy>;
      case Source::Immediate: return Ops::template push<Source::Immediate>;
      case Source::Index: return Ops::template push<Source::Index>;
      default: return Ops::template push<Source::Stack>;
    }
  }

  static Handler for_read(Source address) {
    switch (address) {
      case Source::Top: return Ops::template read_and_push<Source::Top>;
      case Source::Copy: return Ops::template read_and_push<Source::Copy>;
      case Source::Immediate: return Ops::template read_and_push<Source::Immediate>;
      case Source::Index: return Ops::template read_and_push<Source::Index>;
      default: return Ops::template read_and_push<Source::Stack>;
    }
  }

 private:
  using Ops = Operations<W>;
  using Chooser = Handler (*)(const HandlerVariant&);

  /// `choose` for each Id, in order.
  template <std::size_t... Ids>
  static constexpr std::array<Chooser, sizeof...(Ids)> choosers(std::index_sequence<Ids...> /*ids*/) {
    return {choose<static_cast<Id>(Ids)>...};
  }

  template <Id What>
  static Handler choose([[maybe_unused]] const HandlerVariant& variant) {
    constexpr Opcode info = info_of(What);
    // The translator asks for these in another form: `inc` as `add`, and `copy` as a push.
    constexpr bool is_rewritten = info.operation.value_or(What) != What || is_push(What) || What == Id::Copy;
    if constexpr (!is_common(info) || is_rewritten) {
      return nullptr;
    } else if constexpr (has_two_operands(info)) {
      return choose_left<What>(variant);
    } else if constexpr (What == Id::Rot) {
      return choose_rotation(variant.depth);
    } else if constexpr (info.flow == Flow::Next) {
      return Ops::template move_data<What>;
    } else if constexpr (info.flow == Flow::Branch) {
      return Ops::template branch_on_flag<What>;
    } else if constexpr (info.flow == Flow::Jump) {
      return is_address(info.operand) ? nullptr : Ops::jump;
    } else if constexpr (info.flow == Flow::Call) {
      return Ops::template call<is_address(info.operand)>;
    } else if constexpr (info.flow == Flow::Return) {
      if (variant.known_return) return Ops::template return_from_call<true>;
      return Ops::template return_from_call<false>;
    } else if constexpr (info.flow == Flow::Loop) {
      return Ops::template open_loop<info.takes == 1>;
    } else {
      return Ops::template leave_turn<What>;
    }
  }

  static Handler choose_rotation(unsigned depth) {
    switch (depth) {
      case 1: return Ops::template rotate<1>;
      case 2: return Ops::template rotate<2>;
      case 3: return Ops::template rotate<3>;
      default: return Ops::template rotate<0>;
    }
  }

  /// Only `dup` and `copy` are folded into the left operand.
  template <Id What>
  static Handler choose_left(const HandlerVariant& variant) {
    switch (variant.left) {
      case Source::Top: return choose_right<What, Source::Top>(variant);
      case Source::Copy: return choose_right<What, Source::Copy>(variant);
      default: return choose_right<What, Source::Stack>(variant);
    }
  }

  template <Id What, Source Left>
  static Handler choose_right(const HandlerVariant& variant) {
    switch (variant.right) {
      case Source::Top: return choose_flags<What, Left, Source::Top>(variant);
      case Source::Copy: return choose_flags<What, Left, Source::Copy>(variant);
      case Source::Immediate: return choose_flags<What, Left, Source::Immediate>(variant);
      case Source::Index: return choose_flags<What, Left, Source::Index>(variant);
      default: return choose_flags<What, Left, Source::Stack>(variant);
    }
  }

  template <Id What, Source Left, Source Right>
  static Handler choose_flags([[maybe_unused]] const HandlerVariant& variant) {
    // The right operand is pushed last, so it is folded whenever the left is. `subi` has its own in the
    // instruction.
    constexpr bool can_occur =
        What == Id::Subi ? Right == Source::Immediate : Left == Source::Stack || Right != Source::Stack;
    if constexpr (!can_occur) {
      return nullptr;
    } else if constexpr (info_of(What).has(Trait::SetsFlags)) {
      if (variant.keep_flags) return Ops::template two_operands<What, Left, Right, true>;
      return Ops::template two_operands<What, Left, Right, false>;
    } else {
      return Ops::template two_operands<What, Left, Right, false>;
    }
  }
};

}  // namespace

Handler instruction_handler(const Shape& shape, Id id, const HandlerVariant& variant) {
  return shape.word_bits == 64 ? Handlers<std::uint64_t>::for_instruction(id, variant)
                               : Handlers<std::uint32_t>::for_instruction(id, variant);
}

Handler push_handler(const Shape& shape, Source source) {
  return shape.word_bits == 64 ? Handlers<std::uint64_t>::for_push(source)
                               : Handlers<std::uint32_t>::for_push(source);
}

Handler read_handler(const Shape& shape, Source address) {
  return shape.word_bits == 64 ? Handlers<std::uint64_t>::for_read(address)
                               : Handlers<std::uint32_t>::for_read(address);
}

Handler end_of_turn_handler(const Shape& shape) {
  return shape.word_bits == 64 ? Operations<std::uint64_t>::end_turn : Operations<std::uint32_t>::end_turn;
}

Handler end_of_trace_handler(const Shape& shape) {
  return shape.word_bits == 64 ? Operations<std::uint64_t>::end_trace : Operations<std::uint32_t>::end_trace;
}

}  // namespace asmkit::core0::threaded
