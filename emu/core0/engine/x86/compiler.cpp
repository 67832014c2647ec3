#ifdef ASM_HAVE_ASMJIT
#include <functional>
#include <utility>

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

/// Compiles a list of operations: a trace's own, or those of an exit.
class OperationCompiler {
 public:
  /// What becomes of the operations that have an exit.
  using OnExit = std::function<void(const ir::Operation& operation, const Places& places)>;

  OperationCompiler(Emitter& emitter, const ir::Context& context, Allocator allocator)
      : e_(emitter),
        context_(context),
        allocator_(std::move(allocator)),
        values_(emitter, allocator_.places()) {}

  /// `first` is the number of the first. Returns where the results are after the last.
  Places compile(std::span<const ir::Operation> operations, std::size_t first, const OnExit& on_exit) {
    index_ = first;
    if (first > 0) allocator_.release(first - 1);
    for (const ir::Operation& operation : operations) {
      if (operation.code == Code::ExitIf) compare(operation);
      if (ir::has_exit(operation.code)) {
        on_exit(operation, allocator_.places());
      } else {
        emit(operation);
      }
      if (operation.code != Code::Get) area_at_hand_.reset();
      allocator_.release(index_++);
    }
    return allocator_.places();
  }

 private:
  /// It may be a register that an operand has just left.
  x86::Gpq result(const std::optional<x86::Gpq>& preferred = {}) {
    allocator_.release(index_);
    return allocator_.take(index_, preferred);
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

  /// Uses rcx. A constant index is all in the displacement.
  x86::Mem ring_word(const ir::Operation& operation) {
    const ir::Ring& ring = operation.ring;
    const auto displacement = static_cast<std::int32_t>(operation.displacement);
    if (operation.a.is_result) {
      const x86::Gp index = values_.in_register(operation.a, 8, rcx);
      if (displacement == 0 && ring.mask == UINT16_MAX) {  // the usual size of data memory
        e_.movzx(x86::ecx, index.r16());
      } else {
        e_.lea(x86::ecx, x86::ptr(index, displacement));
        e_.and_(x86::ecx, ring.mask);
      }
    }
    if (ring != context_.data) {  // a conveyor, which lies in the core's registers
      x86::Mem word = e_.variable(*ring.words);
      if (operation.a.is_result) word.setIndex(rcx, 3);
      return operation.a.is_result ? word : word.cloneAdjusted(std::int64_t{8} * displacement);
    }
    return operation.a.is_result ? x86::qword_ptr(data_memory, rcx, 3)
                                 : x86::qword_ptr(data_memory, 8 * displacement);
  }

  x86::Mem host_variable(const ir::Operation& operation) {
    return e_.variable(static_cast<Word>(operation.cell.offset), operation.octets);
  }

  void load(const x86::Mem& from) {
    const x86::Gp to = sized(result(), from.size());
    e_.emit(from.size() == 1 ? x86::Inst::kIdMovzx : x86::Inst::kIdMov, to, from);
  }

  void get(const ir::Operation& operation) {
    const ir::Cell& cell = operation.cell;
    const bool is_at_hand = std::exchange(area_at_hand_, cell.area) == cell.area;
    if (cell.area == ir::Area::Host) return load(host_variable(operation));
    if (!is_at_hand) top_ = e_.top_of(cell.area);
    load(top_.cloneAdjusted(cell.offset));
  }

  void serve(const ir::Operation& operation) {
    static_assert(sizeof(ir::Service) == 4 && offsetof(ir::Service, cycles) == 2);
    values_.move(rax, operation.a);
    values_.move(rcx, operation.b);
    allocator_.release(index_);
    allocator_.spill_for_call();
    e_.mov(x86::rdi, ir::address_of(context_.server));
    e_.mov(x86::esi, index_of(operation.service.id) | std::size_t{operation.service.cycles} << 16);
    e_.mov(x86::rdx, rax);
    e_.mov(x86::r8, budget);
    e_.mov(rax, std::bit_cast<Word>(context_.serve));
    e_.call(rax);
    e_.mov(result(), rax);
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
      case Code::Get: get(operation); break;
      case Code::Depth: {
        const asmjit::Operand depth = e_.depth_of(index_of(operation.cell.area));
        e_.emit(x86::Inst::kIdMov, result(), depth);
        break;
      }
      case Code::Budget: e_.mov(result(), budget); break;
      case Code::Held: result(held[static_cast<std::size_t>(-operation.cell.offset) / sizeof(Word)]); break;
      case Code::Load: load(ring_word(operation)); break;
      case Code::Peek: load(host_variable(operation)); break;
      case Code::Store: values_.store(ring_word(operation), operation.b); break;
      case Code::Poke: values_.store(host_variable(operation), operation.b); break;
      default: serve(operation);
    }
  }

  Emitter& e_;
  const ir::Context& context_;
  Allocator allocator_;
  ValueEmitter values_;
  /// The operation that is being compiled.
  std::size_t index_ = 0;
  /// After a `Get`, its area and the top of that stack, which another `Get` can use as it is.
  std::optional<ir::Area> area_at_hand_;
  x86::Mem top_;
};

class TraceCompiler {
 public:
  TraceCompiler(Emitter& emitter, const ir::Context& context, Links& links, const ir::Trace& trace)
      : e_(emitter),
        context_(context),
        links_(links),
        trace_(trace),
        start_(emitter.newLabel()),
        next_lap_(start_) {}

  void compile() {
    e_.bind(start_);
    OperationCompiler(e_, context_, {e_, trace_})
        .compile(trace_.operations, 0, std::bind_front(&TraceCompiler::may_exit, this));
    for (const SideExit& side : side_exits_) {
      e_.bind(side.label);
      take_exit(*side.exit, side.places);
    }
  }

 private:
  struct SideExit {
    asmjit::Label label;
    const ir::Exit* exit;
    Places places;
  };

  void may_exit(const ir::Operation& operation, const Places& places) {
    const ir::Exit& exit = trace_.exits[operation.exit];
    if (operation.code == Code::Exit) return take_exit(exit, places);
    const asmjit::Label label = e_.newLabel();
    side_exits_.push_back({label, &exit, places});
    if (operation.code == Code::ExitIf) {
      e_.j(condition_code(operation.test), label);
    } else {
      require(exit.needs, label);
    }
  }

  void require(const ir::Needs& needs, const asmjit::Label& otherwise) {
    for (std::size_t stack = 0; stack < ir::stack_count; ++stack) {
      if (needs.least[stack] > 0) {
        e_.emit(x86::Inst::kIdCmp, e_.depth_of(stack), needs.least[stack]);
        e_.jl(otherwise);
      }
      if (needs.room[stack] > 0) {
        e_.emit(x86::Inst::kIdCmp, e_.depth_of(stack), context_.stacks[stack].limit - needs.room[stack]);
        e_.jg(otherwise);
      }
    }
    if ((trace_.key & ir::careful) == 0) {
      next_lap_ = e_.newLabel();
      e_.bind(next_lap_);
    }
    e_.cmp(budget, needs.budget);
    e_.jl(otherwise);
  }

  void take_exit(const ir::Exit& exit, const Places& places) {
    emit_state(e_, context_, exit,
               OperationCompiler(e_, context_, {e_, trace_, exit, places})
                   .compile(exit.operations, trace_.operations.size(), {}));
    if (exit.address.is_result || ir::key_of(exit.address.number, exit.bits) != trace_.key) {
      emit_jump(e_, links_, exit);
    } else {
      e_.jmp(exit.keeps_depths() ? next_lap_ : start_);
    }
  }

  Emitter& e_;
  const ir::Context& context_;
  Links& links_;
  const ir::Trace& trace_;
  asmjit::Label start_;
  /// Past the checks of the stacks' depths.
  asmjit::Label next_lap_;
  std::vector<SideExit> side_exits_;
};

}  // namespace

void compile_trace(Emitter& emitter, const ir::Context& context, Links& links, const ir::Trace& trace) {
  TraceCompiler(emitter, context, links, trace).compile();
}

}  // namespace asmkit::core0::x64
#endif
