#ifndef ASM_HAVE_ASMJIT
#include "emu/core0/engine/native.hpp"

namespace asmkit::core0 {

std::unique_ptr<NativeCode> make_native_code(ir::Context& /*context*/, Address /*addresses*/,
                                             MakeCodeMemory /*make_memory*/) {
  return nullptr;
}

}  // namespace asmkit::core0
#else
#include "base/limits.hpp"
#include "emu/core0/engine/x86/conventions.hpp"

namespace asmkit::core0 {
namespace x64 {
namespace {

constexpr std::size_t code_cache_octets = 16 * limits::mebibyte;

/// Code in which asmjit has found a mistake is never run.
struct MistakeFinder final : asmjit::ErrorHandler {
  void handleError(asmjit::Error /*error*/, const char* /*message*/,
                   asmjit::BaseEmitter* /*origin*/) override {
    found = true;
  }
  bool found = false;
};

class CodeCache final : public NativeCode {
 public:
  CodeCache(ir::Context& context, Address addresses, std::unique_ptr<CodeMemory> memory)
      : context_(context), memory_(std::move(memory)) {
    enter_ = assemble([this](Emitter& e) { emit_entry(e); });
    leave_ = assemble([this](Emitter& e) { emit_return(e); });
    table_.assign(ir::key_of(addresses), leave_);
  }

  bool add(ir::Trace trace) override {
    const void* code = assemble([&](Emitter& e) { compile_trace(e, context_, {table_, &leave_}, trace); });
    if (code == nullptr || enter_ == nullptr || leave_ == nullptr) return false;
    table_[trace.key] = code;
    return true;
  }

  /// Clang's check of function types looks in front of the code for a mark that only a compiler puts there.
#ifdef __clang__
  [[clang::no_sanitize("function")]]
#endif
  ir::Key
  run(ir::Key key) override {
    return std::bit_cast<ir::Key (*)(const void*)>(enter_)(table_[key]);
  }

 private:
  static constexpr std::array saved = {x86::rbx, x86::rbp, x86::r12, x86::r13, x86::r14, x86::r15};

  /// The code has only relative jumps within itself, so it runs wherever it is put.
  template <typename Emit>
  const void* assemble(Emit emit) {
    MistakeFinder mistakes;
    asmjit::CodeHolder code;
    if (code.init(asmjit::Environment::host()) != asmjit::kErrorOk) return nullptr;
    code.setErrorHandler(&mistakes);
    Emitter emitter(code, context_);
    emit(emitter);
    if (mistakes.found || code.hasUnresolvedLinks()) return nullptr;
    const asmjit::CodeBuffer& buffer = code.textSection()->buffer();
    return memory_->add({buffer.data(), buffer.size()});
  }

  void emit_entry(Emitter& e) const {
    for (const x86::Gpq& each : saved) e.push(each);
    e.sub(x86::rsp, frame_octets);
    e.mov(core_registers, ir::address_of(context_.registers).number);
    e.mov(data_memory, ir::address_of(context_.data).number);
    e.mov(dstack_depth, e.variable(context_.registers->dstack.depth));
    e.mov(budget, e.variable(context_.budget));
    for (int below = 0; below < held_words; ++below) e.mov(held[below], e.dstack_word(below));
    e.jmp(x86::rdi);
  }

  void emit_return(Emitter& e) const {
    for (int below = 0; below < held_words; ++below) e.mov(e.dstack_word(below), held[below]);
    e.mov(e.variable(context_.registers->dstack.depth), dstack_depth);
    e.mov(e.variable(context_.budget), budget);
    e.add(x86::rsp, frame_octets);
    for (auto each = saved.rbegin(); each != saved.rend(); ++each) e.pop(*each);
    e.ret();
  }

  ir::Context& context_;
  std::unique_ptr<CodeMemory> memory_;
  const void* enter_ = nullptr;
  const void* leave_ = nullptr;
  std::vector<const void*> table_;
};

}  // namespace
}  // namespace x64

std::unique_ptr<NativeCode> make_native_code(ir::Context& context, Address addresses,
                                             MakeCodeMemory make_memory) {
  if (context.data_mask > INT32_MAX) return nullptr;
  std::unique_ptr<CodeMemory> memory = make_memory(x64::code_cache_octets);
  return memory ? std::make_unique<x64::CodeCache>(context, addresses, std::move(memory)) : nullptr;
}

}  // namespace asmkit::core0
#endif
