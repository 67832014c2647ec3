#ifndef ASM_HAVE_ASMJIT
#include "emu/core0/engine/back_end.hpp"

namespace asmkit::core0 {

std::unique_ptr<BackEnd> make_native_back_end(ir::Context& /*context*/, Address /*addresses*/,
                                              MakeCodeMemory /*make_memory*/, std::size_t /*octets*/) {
  return nullptr;
}

}  // namespace asmkit::core0
#else
#include "base/limits.hpp"
#include "emu/core0/engine/x86/conventions.hpp"

namespace asmkit::core0 {
namespace x64 {
namespace {

/// More than any one trace takes.
constexpr std::size_t longest_code = limits::mebibyte;

/// Code in which asmjit has found a mistake is never run.
struct MistakeFinder final : asmjit::ErrorHandler {
  void handleError(asmjit::Error /*error*/, const char* /*message*/,
                   asmjit::BaseEmitter* /*origin*/) override {
    found = true;
  }
  bool found = false;
};

class NativeCode final : public BackEnd {
 public:
  NativeCode(ir::Context& context, Address addresses, std::unique_ptr<CodeMemory> memory)
      : context_(context),
        memory_(std::move(memory)),
        enter_(assemble([this](Emitter& e) { emit_entry(e); })),
        links_(addresses, assemble([this](Emitter& e) { emit_return(e); })) {}

  [[nodiscard]] int held_words() const override { return x64::held_words; }
  [[nodiscard]] std::size_t octets() const override { return octets_; }

  Entry add(const ir::Trace& trace) override {
    if (enter_ == nullptr || links_.unlinked() == nullptr) return nullptr;
    return assemble([&](Emitter& e) { compile_trace(e, context_, links_, trace); });
  }

  void link(ir::Key key, Entry entry) override { links_.set(key, entry); }

  /// Clang's check of function types looks in front of the code for a mark that only a compiler puts there.
#ifdef __clang__
  [[clang::no_sanitize("function")]]
#endif
  ir::Key
  run(Entry entry) override {
    return std::bit_cast<ir::Key (*)(const void*)>(enter_)(entry);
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
    octets_ += buffer.size() + CodeMemory::alignment;
    return memory_->add({buffer.data(), buffer.size()});
  }

  void emit_entry(Emitter& e) const {
    for (const x86::Gpq& each : saved) e.push(each);
    e.sub(x86::rsp, frame_octets);
    e.mov(core_registers, ir::address_of(context_.registers));
    e.mov(data_memory, ir::address_of(context_.data.words));
    e.mov(dstack_depth, e.variable(context_.registers->dstack.depth));
    e.mov(budget, e.variable(context_.budget));
    for (int below = 0; below < x64::held_words; ++below) e.mov(held[below], e.dstack_word(below));
    e.jmp(x86::rdi);
  }

  void emit_return(Emitter& e) const {
    for (int below = 0; below < x64::held_words; ++below) e.mov(e.dstack_word(below), held[below]);
    e.mov(e.variable(context_.registers->dstack.depth), dstack_depth);
    e.mov(e.variable(context_.budget), budget);
    e.add(x86::rsp, frame_octets);
    for (auto each = saved.rbegin(); each != saved.rend(); ++each) e.pop(*each);
    e.ret();
  }

  ir::Context& context_;
  std::unique_ptr<CodeMemory> memory_;
  std::size_t octets_ = 0;
  const void* enter_;
  Links links_;
};

}  // namespace
}  // namespace x64

std::unique_ptr<BackEnd> make_native_back_end(ir::Context& context, Address addresses,
                                              MakeCodeMemory make_memory, std::size_t octets) {
  if (context.data.mask > INT32_MAX / sizeof(Word)) return nullptr;  // a displacement has 32 bits
  std::unique_ptr<CodeMemory> memory = make_memory(octets + x64::longest_code);
  return memory ? std::make_unique<x64::NativeCode>(context, addresses, std::move(memory)) : nullptr;
}

}  // namespace asmkit::core0
#endif
