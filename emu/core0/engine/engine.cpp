#include "emu/core0/engine/engine.hpp"

#include <algorithm>

#include "base/limits.hpp"

namespace asmkit::core0 {
namespace {

/// Translating an instruction costs about as much as stepping it this often, and compiling a trace as much as
/// running it threaded that often.
constexpr std::uint32_t heat_to_translate = 8;
constexpr std::uint32_t heat_to_compile = 400;
/// With more than this, all traces are discarded and translation starts afresh.
constexpr std::size_t most_threaded_octets = 64 * limits::mebibyte;

template <typename T, std::size_t Limit, std::size_t Spares>
ir::StackLayout layout_of(Stack<T, Limit, Spares>& stack) {
  static_assert(std::has_single_bit(sizeof(T)));
  return {reinterpret_cast<std::byte*>(&stack.slots[Spares - 1]), &stack.depth, sizeof(T), Limit};
}

}  // namespace

Engine::Engine(System& system, CoreIndex index, const EngineOptions& options)
    : system_(system),
      core_(system.cores[index]),
      options_(options),
      server_(system, index),
      code_(system.shape, core_),
      table_(code_.size()),
      visited_(code_.size()) {
  Registers& r = core_.registers;
  static_assert(dstack_spares >= NativeCode::held_words);
  context_ = {.registers = &r,
              .data = core_.data.data(),
              .data_mask = system.shape.address_mask.data,
              .word_octets = static_cast<std::uint8_t>(system.shape.word_bits / 8),
              .stacks = {layout_of(r.dstack), layout_of(r.cstack), layout_of(r.astack), layout_of(r.lstack),
                         ir::StackLayout{nullptr, &log_depth_, sizeof(LogEntry), INT32_MAX}},
              .serve = BusServer::serve,
              .server = &server_};
}

void Engine::set_probes(const Probes& probes) {
  if (probes == probes_) return;
  probes_ = probes;
  discard_traces();
  if (probes.stretches == nullptr && !probes.in_company) return;
  log_.resize(most_logged_steps + 1);  // no step adds more than one entry
  context_.stacks[index_of(ir::Area::Log)].bottom = reinterpret_cast<std::byte*>(log_.data());
}

void Engine::discard_traces() {
  for (const Address address : occupied_) table_[address].reset();
  occupied_.clear();
  threaded_octets_ = 0;
  native_.reset();
  code_.forget_traces();
}

bool Engine::note_open_loops() {
  for (const Loop& loop : core_.registers.lstack.items()) {
    if (code_.note_loop(loop.first, loop.end)) discard_traces();
    // Traces take an index of 64 bits never to wrap. Only a debugger can bring it near that.
    if (loop.index > INT64_MAX) return false;
  }
  return true;
}

ir::Trace Engine::trace_of(ir::Key key, int held_words) {
  while (true) {
    if (auto trace = trace_path({system_.shape, core_, context_, probes_, code_}, key, held_words))
      return *std::move(trace);
    discard_traces();
  }
}

bool Engine::compile(ir::Key key) {
  ir::Trace trace = trace_of(key, NativeCode::held_words);
  const bool is_first = !native_;
  if (is_first) native_ = make_native_code(context_, code_.size(), options_.make_code_memory);
  if (native_ && native_->add(std::move(trace))) return true;
  // Its memory is full. If not even one trace went in, the system refuses, and is not asked again.
  if (is_first) options_.make_code_memory = nullptr;
  discard_traces();
  return false;
}

Engine::Translation* Engine::warm_up(ir::Key key) {
  const Address address = ir::address_in(key);
  if (address >= table_.size()) {
    if (!core_.holds_program(address) || !code_.cover(address)) return nullptr;
    discard_traces();
    table_.resize(code_.size());
    visited_.resize(code_.size());
    if (address >= table_.size()) return nullptr;
  }
  // Code that runs only once takes no memory.
  if (!visited_[address] && !options_.eager) {
    visited_[address] = true;
    return nullptr;
  }
  // Translating may discard all traces, so the entry is looked up afresh after it.
  const auto entry = [&]() -> Translation& {
    if (!table_[address]) {
      table_[address] = std::make_unique<Translations>();
      occupied_.push_back(address);
      threaded_octets_ += sizeof(Translations);
    }
    return (*table_[address])[key % std::tuple_size_v<Translations>];
  };
  if (threaded_octets_ > most_threaded_octets) discard_traces();
  const std::uint32_t heat = options_.eager ? UINT32_MAX : ++entry().heat;
  if (heat < heat_to_translate) return nullptr;
  if (heat >= heat_to_compile && options_.make_code_memory != nullptr && compile(key)) {
    entry().is_native = true;
    return &entry();
  }
  if (!entry().threaded) {
    auto threaded = std::make_unique<ThreadedTrace>(trace_of(key, 0), context_);
    threaded_octets_ += threaded->size();
    entry().threaded = std::move(threaded);
  }
  return &entry();
}

void Engine::run_traces() {
  Registers& r = core_.registers;
  const std::uint32_t next_heat = options_.make_code_memory != nullptr ? heat_to_compile : UINT32_MAX;
  ir::Key key = ir::key_of(r.pc, r.in_handler ? ir::in_handler : 0);
  while ((key & ir::leaving) == 0) {
    const Address address = ir::address_in(key);
    Translation* translation = address < table_.size() && table_[address]
                                   ? &(*table_[address])[key % std::tuple_size_v<Translations>]
                                   : nullptr;
    const bool is_ready =
        translation != nullptr &&
        (translation->is_native || (translation->threaded && ++translation->heat < next_heat));
    if (!is_ready) translation = warm_up(key);
    if (translation == nullptr) break;
    key = translation->is_native ? native_->run(key) : translation->threaded->run(context_);
  }
  r.pc = ir::address_in(key);
  if ((key & ir::arriving) != 0) end_any_turn(system_.shape, r);
}

Engine::Work Engine::run(Work most) {
  log_depth_ = 0;
  if (!note_open_loops()) return {};
  if (probes_.stretches != nullptr || probes_.in_company)
    most.steps = std::min(most.steps, most_logged_steps);
  context_.extra_cycles = 0;
  Work done;
  do {
    // No step takes less than a cycle, so a budget of cycles keeps within the limit of steps too.
    const Cycle budget = std::min({most.steps - done.steps, most.cycles - done.cycles, Cycle{INT32_MAX}});
    context_.budget = static_cast<std::int64_t>(budget);
    server_.begin(system_.cycles + done.cycles + budget);
    run_traces();
    done.cycles += budget - static_cast<Cycle>(context_.budget);
    done.steps = done.cycles - static_cast<Cycle>(context_.extra_cycles);
  } while (context_.budget <= 0 && done.steps < most.steps && done.cycles < most.cycles &&
           !server_.has_news());
  return done;
}

}  // namespace asmkit::core0
