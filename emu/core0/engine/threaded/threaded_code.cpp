#include <deque>

#include "emu/core0/engine/threaded/translator.hpp"
#include "isa/core0/arithmetic.hpp"

namespace asmkit::core0 {
namespace threaded {
namespace {

class ThreadedCode final : public BackEnd {
 public:
  ThreadedCode(ir::Context& context, Address addresses)
      : bench_{context}, word_mask_(~Word{0} >> (64 - 8 * context.word_octets)), links_(addresses, nullptr) {}

  [[nodiscard]] int held_words() const override { return 0; }
  [[nodiscard]] std::size_t octets() const override { return octets_; }

  Entry add(const ir::Trace& trace) override {
    const ThreadedTrace& made = traces_.emplace_back(translate(trace, bench_, links_));
    octets_ += made.octets;
    return &made;
  }

  void link(ir::Key key, Entry entry) override { links_.set(key, entry); }

  /// Each trace returns to this loop. Where calls stay calls, they thus nest no deeper than a trace is long.
  ir::Key run(Entry entry) override {
    const ir::PerStack<ir::StackLayout>& stacks = bench_.context.stacks;
    for (std::size_t i = 0; i < stacks.size(); ++i)
      bench_.tops[i] =
          reinterpret_cast<std::uintptr_t>(stacks[i].bottom) + *stacks[i].depth * stacks[i].stride;
    while (true) {
      const Departure& exit = run_to_exit(*static_cast<const ThreadedTrace*>(entry));
      update_state(exit);
      if (exit.link != nullptr) {
        entry = *exit.link;
      } else {
        entry = exit.address.value() < exit.table.size() ? exit.table[exit.address.value()] : nullptr;
      }
      if (entry != nullptr) continue;
      for (std::size_t i = 0; i < stacks.size(); ++i) *stacks[i].depth = bench_.depth_of(i);
      return ir::key_of(exit.address.value(), exit.bits);
    }
  }

 private:
  const Departure& run_to_exit(const ThreadedTrace& trace) {
    // One by one: they may just have been stored so, and a wider load would have to wait for those stores.
    const volatile Word* word = &Place{&bench_.tops[index_of(ir::Area::Dstack)]}.word() + 1;
    for (Word& copy : bench_.top_words) copy = *--word;
    Step* step = trace.bounds.hold(bench_) ? trace.after_check : trace.first;
    return *step->handler(step, 0, bench_);
  }

  void update_state(const Departure& exit) {
    ir::Context& context = bench_.context;
    for (const auto& batch : exit.writes) {
      // All loads come first, as a processor may hold a load back until it knows where earlier stores go.
      std::array<std::pair<Word*, Word>, Departure::batch> stores;
      for (std::size_t i = 0; i < batch.size(); ++i)
        stores[i] = {&batch[i].place.word(), batch[i].term.value()};
      for (const auto& [to, word] : stores) *to = word;
    }
    for (std::size_t stack = 0; stack < ir::stack_count; ++stack) bench_.tops[stack] += exit.growth[stack];
    context.budget -= exit.cycles;
    context.extra_cycles += exit.extra_cycles;
    if (exit.augend.base == nullptr) return;
    const Word addend = exit.subtracts ? ~exit.addend.value() : exit.addend.value();
    const SumWithFlags sum = sum_with_flags(exit.augend.value(), addend, exit.subtracts, word_mask_);
    Registers& registers = *context.registers;
    registers.carry = sum.carry;
    registers.overflow = sum.overflow;
  }

  Bench bench_;
  Word word_mask_;
  Links links_;
  std::deque<ThreadedTrace> traces_;
  std::size_t octets_ = 0;
};

}  // namespace
}  // namespace threaded

std::unique_ptr<BackEnd> make_threaded_back_end(ir::Context& context, Address addresses) {
  return std::make_unique<threaded::ThreadedCode>(context, addresses);
}

}  // namespace asmkit::core0
