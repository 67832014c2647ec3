#ifdef ASM_HAVE_ASMJIT
#include "emu/core0/engine/x86/exits.hpp"

// Turns each operation of a trace into a few instructions. The exits that are conditional come after all of
// them, out of the way.

namespace asmkit::core0::x64 {
namespace {

using ir::Code;
using x86::rax;
using x86::rcx;

x86::CondCode condition_code(ir::Test test) {
  using enum x86::CondCode;
  constexpr std::array codes = {kE, kNE, kL, kLE, kB, kBE};  // from `beq` to `blequ`
  const x86::CondCode code = codes[index_of(test.comparison) - index_of(Id::Beq)];
  return test.negated ? x86::negateCond(code) : code;
}

asmjit::InstId instruction_for(Code code) {
  using enum x86::Inst::Id;
  constexpr std::array ids = {kIdAdd, kIdSub, kIdAnd, kIdOr,  kIdXor, kIdShl,
                              kIdShr, kIdSar, kIdRol, kIdRor, kIdImul};
  return ids[index_of(code)];
}

class TraceCompiler {
 public:
  TraceCompiler(Emitter& emitter, const ir::Context& context, const Links& links, ir::Trace& trace)
      : e_(emitter),
        context_(context),
        links_(links),
        trace_(trace),
        allocator_(emitter, trace),
        values_(emitter, allocator_.places()),
        start_(emitter.newLabel()) {}

  void compile() {
    e_.bind(start_);
    for (; index_ < trace_.operations.size(); ++index_) {
      emit(trace_.operations[index_]);
      allocator_.release(index_);
    }
    for (const SideExit& side : side_exits_) {
      e_.bind(side.label);
      emit_exit(e_, context_, links_, trace_.exits[side.exit], side.places, trace_.key, start_);
    }
  }

 private:
  struct SideExit {
    asmjit::Label label;
    std::size_t exit;
    Places places;
  };

  /// It may be a register that an operand has just left.
  x86::Gpq result(std::optional<x86::Gpq> preferred = {}) {
    allocator_.release(index_);
    return allocator_.take(index_, preferred);
  }

  asmjit::Label side_exit(const ir::Operation& operation) {
    side_exits_.push_back({e_.newLabel(), operation.exit, allocator_.places()});
    return side_exits_.back().label;
  }

  void compare(const ir::Operation& operation) {
    const x86::Gp a = values_.in_register(operation.a, operation.octets, rax);
    e_.emit(x86::Inst::kIdCmp, a, values_.source(operation.b, operation.octets));
  }

  void calculate(const ir::Operation& operation) {
    const unsigned octets = operation.octets;
    const Places before = allocator_.places();
    const ValueEmitter operands(e_, before);
    const std::optional<x86::Gpq> a = before.register_of(operation.a);
    const asmjit::Operand b = operands.source(operation.b, octets);
    const x86::Gp to = sized(result(a), octets);
    if (operation.code == Code::Add && a && b.isImm()) {
      e_.lea(to, x86::ptr(*a, b.as<asmjit::Imm>().valueAs<std::int32_t>()));
    } else if (operation.code == Code::Add && a && b.isReg()) {
      e_.lea(to, x86::ptr(*a, b.as<x86::Gp>().r64()));
    } else {
      const x86::Gp work = b == to ? sized(rax, octets) : to;
      operands.move(work, operation.a);
      e_.emit(instruction_for(operation.code), work, b);
      if (work != to) e_.mov(to, work);
    }
  }

  /// The processor takes a count modulo the width. core0 does so only for rotations.
  void shift(const ir::Operation& operation) {
    const unsigned octets = operation.octets;
    const unsigned bits = 8 * octets;
    const bool is_plain = !operation.b.is_result && operation.b.number < bits;
    if (is_plain) return calculate(operation);
    const x86::Gp count = sized(rcx, octets);
    const x86::Gp work = sized(rax, octets);
    values_.move(count, operation.b);
    if (operation.code == Code::Asr) {
      e_.mov(work, bits - 1);
      e_.cmp(count, work);
      e_.cmova(count, work);
    }
    values_.move(work, operation.a);
    e_.emit(instruction_for(operation.code), work, x86::cl);
    if (operation.code == Code::Lsl || operation.code == Code::Lsr) {
      e_.cmp(count, bits);
      e_.sbb(count, count);
      e_.and_(work, count);
    }
    e_.mov(result(), rax);
  }

  x86::Mem data_word(const ir::Value& address) {
    const bool is_near =
        !address.is_result && (address.number & context_.data_mask) < INT32_MAX / sizeof(Word);
    if (is_near)
      return x86::qword_ptr(data_memory,
                            static_cast<std::int32_t>((address.number & context_.data_mask) * sizeof(Word)));
    values_.move(x86::ecx, address);
    e_.and_(x86::ecx, context_.data_mask);
    return x86::qword_ptr(data_memory, rcx, 3);
  }

  x86::Mem host_variable(const ir::Operation& operation) {
    const auto offset = static_cast<std::int32_t>(operation.cell.offset);
    if (!operation.a.is_result) return e_.variable(operation.a.number + offset, operation.octets);
    return x86::ptr(values_.in_register(operation.a, 8, rcx), offset, operation.octets);
  }

  void load(const x86::Mem& from) {
    const x86::Gp to = sized(result(), from.size());
    e_.emit(from.size() == 1 ? x86::Inst::kIdMovzx : x86::Inst::kIdMov, to, from);
  }

  void get(const ir::Cell& cell) {
    if (index_ < held.size()) {
      result(held[index_]);
    } else if (cell.area == ir::Area::Host) {
      load(e_.variable(static_cast<Word>(cell.offset), sizeof(Word)));
    } else {
      load(e_.top_of(cell.area).cloneAdjusted(cell.offset));
    }
  }

  void enqueue(const ir::Operation& operation) {
    static_assert(sizeof(Slot) == 16);
    values_.move(x86::ecx, operation.b);
    e_.and_(x86::ecx, conveyor_slots - 1);
    e_.add(x86::ecx, x86::ecx);
    x86::Mem slot = e_.variable(static_cast<Word>(operation.cell.offset), sizeof(Word));
    slot.setIndex(rcx, 3);
    values_.store(slot.cloneAdjusted(offsetof(Slot, value)), operation.a);
    slot.setSize(sizeof(Slot::State));
    e_.mov(slot.cloneAdjusted(offsetof(Slot, state)), index_of(Slot::State::Ready));
  }

  void serve(const ir::Operation& operation) {
    static_assert(sizeof(ir::Service) == 4 && offsetof(ir::Service, cycles) == 2);
    values_.move(rax, operation.a);
    values_.move(rcx, operation.b);
    allocator_.release(index_);
    allocator_.spill_for_call();
    e_.mov(x86::rdi, ir::address_of(context_.server).number);
    e_.mov(x86::esi, index_of(operation.service.id) | std::size_t{operation.service.cycles} << 16);
    e_.mov(x86::rdx, rax);
    e_.mov(x86::r8, budget);
    e_.mov(rax, std::bit_cast<Word>(context_.serve));
    e_.call(rax);
    e_.mov(result(), rax);
  }

  asmjit::Operand depth_of(std::size_t stack) {
    if (stack == index_of(ir::Area::Dstack)) return dstack_depth;
    return e_.variable(*context_.stacks[stack].depth);
  }

  void require(const ir::Needs& needs, const asmjit::Label& otherwise) {
    e_.cmp(budget, needs.budget);
    e_.jl(otherwise);
    for (std::size_t stack = 0; stack < ir::stack_count; ++stack) {
      if (needs.least[stack] > 0) {
        e_.emit(x86::Inst::kIdCmp, depth_of(stack), needs.least[stack]);
        e_.jl(otherwise);
      }
      if (needs.room[stack] > 0) {
        e_.emit(x86::Inst::kIdCmp, depth_of(stack), context_.stacks[stack].limit - needs.room[stack]);
        e_.jg(otherwise);
      }
    }
  }

  void emit(const ir::Operation& operation) {
    switch (operation.code) {
      case Code::Add:
      case Code::Sub:
      case Code::And:
      case Code::Or:
      case Code::Xor:
      case Code::Multiply: calculate(operation); break;
      case Code::Lsl:
      case Code::Lsr:
      case Code::Asr:
      case Code::Csl:
      case Code::Csr: shift(operation); break;
      case Code::Less:
        compare(operation);
        e_.setb(x86::al);
        e_.movzx(result().r32(), x86::al);
        break;
      case Code::Get: get(operation.cell); break;
      case Code::Depth: {
        const asmjit::Operand depth = depth_of(index_of(operation.cell.area));
        e_.emit(x86::Inst::kIdMov, result(), depth);
        break;
      }
      case Code::Budget: e_.mov(result(), budget); break;
      case Code::Load: load(data_word(operation.a)); break;
      case Code::Peek: load(host_variable(operation)); break;
      case Code::Store: values_.store(data_word(operation.a), operation.b); break;
      case Code::Poke: values_.store(host_variable(operation), operation.b); break;
      case Code::Enqueue: enqueue(operation); break;
      case Code::Serve: serve(operation); break;
      case Code::ExitIf:
        compare(operation);
        e_.j(condition_code(operation.test), side_exit(operation));
        break;
      case Code::Require: require(trace_.exits[operation.exit].needs, side_exit(operation)); break;
      case Code::Exit:
        emit_exit(e_, context_, links_, trace_.exits[operation.exit], allocator_.places(), trace_.key,
                  start_);
    }
  }

  Emitter& e_;
  const ir::Context& context_;
  const Links& links_;
  const ir::Trace& trace_;
  Allocator allocator_;
  ValueEmitter values_;
  asmjit::Label start_;
  std::vector<SideExit> side_exits_;
  /// The operation that is being compiled.
  std::size_t index_ = 0;
};

}  // namespace

void compile_trace(Emitter& emitter, const ir::Context& context, const Links& links, ir::Trace& trace) {
  TraceCompiler(emitter, context, links, trace).compile();
}

}  // namespace asmkit::core0::x64
#endif
