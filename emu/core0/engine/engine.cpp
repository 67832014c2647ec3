#include "emu/core0/engine/engine.hpp"

#include <algorithm>

namespace asmkit::core0 {
namespace {

/// With more than this, all traces are discarded and translation starts afresh.
constexpr std::size_t most_addresses_with_traces = std::size_t{1} << 17;
/// Warm traces are bulky, and run slowly once they outgrow the processor's caches. So for each time that
/// there are this many, a run counts once more towards becoming hot.
constexpr std::uint32_t many_warm_traces = 1024;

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
  context_ = {.registers = &r,
              .data = {core_.data.data(), system.shape.address_mask.data},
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
  warm_.reset();
  hot_.reset();
  warm_traces_ = 0;
  runs_without_room_ = 0;
  code_.forget_traces();
}

bool Engine::note_open_loops() {
  for (const Loop& loop : core_.registers.lstack.items()) {
    if (code_.note_loop(loop.first, loop.end)) discard_traces();
    // Traces take an index to be below its count, and one of 64 bits never to wrap. Only a debugger can make
    // it otherwise.
    if (loop.index >= (loop.count == 0 ? Word{INT64_MAX} : loop.count)) return false;
  }
  return true;
}

Engine::Translation& Engine::translation_of(ir::Key key) {
  const Address address = ir::address_in(key);
  if (!table_[address]) {
    if (occupied_.size() == most_addresses_with_traces) discard_traces();
    table_[address] = std::make_unique<Translations>();
    occupied_.push_back(address);
  }
  return (*table_[address])[key % ir::keys_per_address];
}

BackEnd& Engine::back_end(bool is_hot) {
  std::unique_ptr<BackEnd>& chosen = is_hot ? hot_ : warm_;
  if (!chosen && is_hot && options_.make_code_memory != nullptr) {
    chosen = make_native_back_end(context_, code_.size(), options_.make_code_memory, options_.cache_octets);
    if (!chosen) options_.make_code_memory = nullptr;  // the system has refused, and is not asked again
  }
  if (!chosen) chosen = make_threaded_back_end(context_, is_hot ? code_.size() : 0);
  return *chosen;
}

Engine::Translation& Engine::translate(ir::Key key, bool is_hot) {
  Translation& made = translation_of(key);
  const bool is_first = is_hot && !hot_;
  BackEnd& back = back_end(is_hot);
  const std::optional<Path> path = trace_path({system_.shape, core_, context_, probes_, code_}, key,
                                              is_hot ? Reach::Likeliest : Reach::Block, back.held_words());
  const BackEnd::Entry entry = path ? back.add(path->trace) : nullptr;
  if (entry == nullptr) {
    // If not even one trace goes in, the system refuses to run it.
    if (path && is_first) options_.make_code_memory = nullptr;
    discard_traces();
    return translate(key, is_hot);
  }
  if (is_hot) {
    back.link(key, entry);
  } else {
    ++warm_traces_;
  }
  return made = {entry, made.heat, is_hot, path->poll, path->trace.exits.back().cycles};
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
  if (!visited_[address] && options_.runs_until_warm > 0 && !insists_) {
    visited_[address] = true;
    return nullptr;
  }
  return promote(key);
}

Engine::Translation* Engine::promote(ir::Key key) {
  const auto has_room = [this](const std::unique_ptr<BackEnd>& back) {
    return !back || back->octets() < options_.cache_octets;
  };
  Translation& translation = translation_of(key);
  if (translation.heat < options_.runs_until_hot) {
    translation.heat += translation.heat < options_.runs_until_warm ? 1 : 1 + warm_traces_ / many_warm_traces;
  } else if (has_room(hot_)) {
    return &translate(key, true);
  } else if (++runs_without_room_ > options_.cache_octets) {
    // The program may have moved on to other code. By now, doing without has cost about as much as filling
    // the cache again will; starting afresh any sooner could leave little time for running.
    discard_traces();
    return promote(key);
  }
  if (translation.entry != nullptr) return &translation;
  if (!insists_ && (translation.heat < options_.runs_until_warm || !has_room(warm_))) return nullptr;
  if (!has_room(warm_)) discard_traces();
  return &translate(key, false);
}

void Engine::run_traces() {
  Registers& r = core_.registers;
  ir::Key key = ir::key_of(r.pc, r.in_handler ? ir::in_handler : 0);
  while ((key & ir::leaving) == 0) {
    const Address address = ir::address_in(key);
    const Translation* translation = address < table_.size() && table_[address]
                                         ? &(*table_[address])[key % ir::keys_per_address]
                                         : nullptr;
    if (translation == nullptr || !translation->is_hot) translation = warm_up(key);
    if (translation == nullptr) break;
    const std::int64_t budget_after_all = context_.budget - translation->cycles;
    key = (translation->is_hot ? hot_ : warm_)->run(translation->entry);
    if (translation->poll != nullptr && context_.budget == budget_after_all)
      translation->poll->vote(ir::address_in(key));
  }
  r.pc = ir::address_in(key);
  if ((key & ir::arriving) != 0) end_any_turn(system_.shape, r);
}

void Engine::repeat(std::uint64_t steps) {
  insists_ = true;
  run({steps, never});
  insists_ = false;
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
