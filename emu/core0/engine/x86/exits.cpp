#ifdef ASM_HAVE_ASMJIT
#include "emu/core0/engine/x86/exits.hpp"

#include <algorithm>
#include <utility>

namespace asmkit::core0::x64 {

void ValueEmitter::move(const x86::Gp& to, const ir::Value& value) const {
  if (!value.is_result && value.number <= UINT32_MAX) {
    e_.mov(to.r32(), value.number);
  } else if (const asmjit::Operand from = places_.operand(value, to.size()); from != to) {
    e_.emit(x86::Inst::kIdMov, to, from);
  }
}

void ValueEmitter::store(const x86::Mem& to, const ir::Value& value) const {
  const bool is_immediate = !value.is_result && fits_32_bits(sign_extend(value.number, 8 * to.size()));
  if (is_immediate) {
    e_.emit(x86::Inst::kIdMov, to, places_.operand(value, to.size()));
  } else {
    e_.mov(to, in_register(value, to.size(), x86::rax));
  }
}

x86::Gp ValueEmitter::in_register(const ir::Value& value, unsigned octets, const x86::Gpq& scratch) const {
  const x86::Gp chosen = sized(places_.register_of(value).value_or(scratch), octets);
  move(chosen, value);
  return chosen;
}

asmjit::Operand ValueEmitter::source(const ir::Value& value, unsigned octets) const {
  if (value.is_result || fits_32_bits(sign_extend(value.number, 8 * octets)))
    return places_.operand(value, octets);
  return in_register(value, octets, x86::rcx);
}

namespace {

class ExitEmitter {
 public:
  ExitEmitter(Emitter& emitter, const ir::Context& context, const ir::Exit& exit, const Places& places)
      : e_(emitter), context_(context), exit_(exit), places_(places), values_(emitter, places) {}

  void update_state() {
    if (exit_.flags) set_flags(*exit_.flags);
    write_cells();
    for (std::size_t stack = 0; stack < ir::stack_count; ++stack) {
      if (exit_.growth[stack] == 0) continue;
      if (stack == index_of(ir::Area::Dstack)) {
        e_.add(dstack_depth, exit_.growth[stack]);
      } else {
        e_.add(e_.variable(*context_.stacks[stack].depth), exit_.growth[stack]);
      }
    }
    if (exit_.cycles != 0) e_.sub(budget, exit_.cycles);
    if (exit_.extra_cycles != 0) e_.add(e_.variable(context_.extra_cycles), exit_.extra_cycles);
    if (exit_.address.is_result) values_.move(x86::rax, exit_.address);
    fill_held_registers();
  }

 private:
  void set_flags(const ir::Sum& sum) {
    const unsigned octets = context_.word_octets;
    const x86::Mem carry = e_.variable(context_.registers->carry);
    if (sum.code == ir::Code::Add) {
      values_.move(sized(x86::rax, octets), sum.a);
      e_.emit(x86::Inst::kIdAdd, sized(x86::rax, octets), values_.source(sum.b, octets));
      e_.setc(carry);
    } else {
      const x86::Gp a = values_.in_register(sum.a, octets, x86::rax);
      e_.emit(x86::Inst::kIdCmp, a, values_.source(sum.b, octets));
      e_.setnc(carry);
    }
    e_.seto(e_.variable(context_.registers->overflow));
  }

  /// The words that will be held in registers are only noted.
  void write_cells() {
    std::optional<ir::Area> area;
    x86::Mem top;
    for (const auto& [cell, value] : exit_.writes) {
      if (cell.area == ir::Area::Host) {
        values_.store(e_.variable(static_cast<Word>(cell.offset), sizeof(Word)), value);
        continue;
      }
      const std::int64_t below = exit_.growth[index_of(cell.area)] - cell.offset / std::int64_t{sizeof(Word)};
      if (cell.area == ir::Area::Dstack && below < held_words) {
        to_hold_[below] = value;
        continue;
      }
      if (std::exchange(area, cell.area) != cell.area) top = e_.top_of(cell.area);
      values_.store(top.cloneAdjusted(cell.offset), value);
    }
  }

  /// No register is overwritten while another still wants its word.
  void fill_held_registers() {
    std::array<std::optional<x86::Gpq>, held.size()> from;
    for (std::size_t i = 0; i < held.size(); ++i) {
      if (to_hold_[i]) from[i] = places_.register_of(*to_hold_[i]);
    }
    std::array waiting = from;
    const auto is_waiting = [](const std::optional<x86::Gpq>& source) { return source.has_value(); };
    while (std::ranges::any_of(waiting, is_waiting)) {
      bool moved = false;
      for (std::size_t i = 0; i < held.size(); ++i) {
        if (!waiting[i] || (waiting[i] != held[i] && std::ranges::count(waiting, std::optional(held[i])) > 0))
          continue;
        if (waiting[i] != held[i]) e_.mov(held[i], *waiting[i]);
        waiting[i].reset();
        moved = true;
      }
      if (moved) continue;
      // Those that are left want one another's words. One of them steps aside.
      const x86::Gpq aside = **std::ranges::find_if(waiting, is_waiting);
      e_.mov(x86::rcx, aside);
      std::ranges::replace(waiting, std::optional(aside), std::optional(x86::rcx));
    }
    for (int below = 0; below < held_words; ++below) {
      if (!to_hold_[below]) {
        e_.mov(held[below], e_.dstack_word(below));
      } else if (!from[below]) {
        values_.move(held[below], *to_hold_[below]);
      }
    }
  }

  Emitter& e_;
  const ir::Context& context_;
  const ir::Exit& exit_;
  const Places& places_;
  ValueEmitter values_;
  /// Nothing for a word that is right in memory.
  std::array<std::optional<ir::Value>, held.size()> to_hold_;
};

}  // namespace

void emit_state(Emitter& emitter, const ir::Context& context, const ir::Exit& exit, const Places& places) {
  ExitEmitter(emitter, context, exit, places).update_state();
}

void emit_jump(Emitter& emitter, Links& links, const ir::Exit& exit) {
  using x86::rax;
  using x86::rdx;
  Emitter& e = emitter;
  if (!exit.address.is_result) {
    const ir::Key key = ir::key_of(exit.address.number, exit.bits);
    e.mov(rax, key);
    e.jmp(e.variable(links.to(key)));
    return;
  }
  const std::span<const BackEnd::Entry> table = links.table(exit.bits);
  const asmjit::Label beyond = e.newLabel();
  e.mov(rdx, rax);
  e.mov(rax, exit.bits);
  e.lea(rax, x86::ptr(rax, rdx, ir::key_shift));
  e.cmp(rdx, table.size());
  e.jae(beyond);
  x86::Mem link = e.variable(ir::address_of(table.data()), sizeof(BackEnd::Entry));
  link.setIndex(rdx, 3);
  e.jmp(link);
  e.bind(beyond);
  e.jmp(e.variable(links.unlinked()));
}

}  // namespace asmkit::core0::x64
#endif
