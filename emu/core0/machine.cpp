#include "emu/core0/machine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/diagnostics.hpp"
#include "emu/core0/buses.hpp"
#include "emu/core0/edits.hpp"
#include "emu/core0/engine.hpp"
#include "emu/core0/hazard_monitor.hpp"
#include "emu/core0/stepper.hpp"
#include "emu/core0/views.hpp"

// core0 has two ways to run. The stepper does any instruction, one at a time. The engine is many times
// faster, but does only the common ones. This machine switches between the two, which work on the same state.

namespace asmkit::core0 {
namespace {

Shape shape_for(const Image& image) {
  const Isa& isa = *image.isa;
  Shape shape{&isa, 8 * word_octets(isa), ~Word{0} >> (64 - 8 * word_octets(isa)), {}, {}};
  for (const Memory memory : all_memories) {
    shape.fitted[memory] = image.board_cells(memory);
    shape.address_mask[memory] = std::bit_ceil(shape.fitted[memory]) - 1;
  }
  return shape;
}

void connect_buses(System& system, Console& console, const MachineOptions& options) {
  system.first_core_bus = options.board.first_core_bus;
  const std::size_t most_cores = bus_count - std::min<std::size_t>(system.first_core_bus, bus_count);
  if (options.cores > most_cores)
    throw Failure(ErrorCode::Limit, fmt::format("there can be at most {} cores", most_cores));
  BusMask for_cores = 0;
  for (CoreIndex index = 0; options.cores > 1 && index < options.cores; ++index) {
    const BusNumber bus = system.bus_of(index);
    for_cores |= mask_of(bus);
    if (!options.board.buses.contains(bus)) continue;
    throw Failure(ErrorCode::Usage, fmt::format("bus {} has a device, but core {} needs it", bus, index),
                  fmt::format("{} cores take buses {} to {}", options.cores, system.bus_of(0),
                              system.bus_of(options.cores - 1)));
  }
  system.devices = devices::DeviceSet(options, console, bus_count, system.shape.word_bits);
  for (BusNumber bus = 0; options.spare_buses_are_ports && bus < bus_count; ++bus) {
    if (system.devices.device(bus) == nullptr && (for_cores & mask_of(bus)) == 0)
      system.devices.add_port(bus);
  }
}

System load(const Image& image, Console& console, const MachineOptions& options) {
  System system;
  system.shape = shape_for(image);
  connect_buses(system, console, options);
  system.cores.resize(options.cores);
  Core& first = system.cores[0];
  start(system.shape, first, image.octets.program);
  first.image_base = 0;
  for (Address address = 0; address < image.cells(Memory::Data); ++address)
    first.data[address] = image.cell(Memory::Data, address);
  check_for_end(system, 0);
  return system;
}

class Core0Machine final : public Machine {
 public:
  Core0Machine(const Image& image, System system, bool reference,
               std::function<void(const Hazard&)> on_hazard)
      : image_(image),
        system_(std::move(system)),
        reference_(reference),
        on_hazard_(std::move(on_hazard)),
        monitors_(system_.cores.size()) {}

  [[nodiscard]] std::unique_ptr<Machine> clone() const override {
    auto copy = std::make_unique<Core0Machine>(image_, system_, reference_, on_hazard_);
    copy->monitors_ = monitors_;
    copy->listen_to_buses({});
    return copy;
  }

  std::optional<Event> step() override { return step_until(never); }
  void run(std::uint64_t step_limit) override { run_until(step_limit, never); }

  std::optional<Event> step_until(Cycle cycle_limit) override {
    engine_.reset();  // its translations would go stale if this step stored into the program
    const std::optional<Event> event = on_hazard_
                                           ? monitored_step(system_, cycle_limit, monitors_, on_hazard_)
                                           : core0::step(system_, cycle_limit);
    update_devices();
    return event;
  }

  void run_until(std::uint64_t step_limit, Cycle cycle_limit) override {
    if (reference_ || on_hazard_) {
      while (system_.steps < step_limit && step_until(cycle_limit)) {
      }
      return;
    }
    Core& first = system_.cores[0];
    if (!engine_) engine_ = make_engine(system_.shape, first);
    while (system_.steps < step_limit && !system_.stop) {
      run_engine(step_limit, cycle_limit);
      if (system_.steps == step_limit) break;
      // The stepper takes the instruction at which the engine stopped.
      first.patched = {};
      if (!core0::step(system_, cycle_limit)) break;
      if (first.patched.size > 0) engine_->forget(first.patched);
    }
    update_devices();
  }

  [[nodiscard]] const std::optional<Stop>& stop() const override { return system_.stop; }
  [[nodiscard]] std::uint64_t steps() const override { return system_.steps; }
  [[nodiscard]] std::optional<Cycle> cycles() const override { return system_.cycles; }
  [[nodiscard]] std::size_t core_count() const override { return system_.cores.size(); }

  [[nodiscard]] std::optional<Address> pc(CoreIndex core) const override {
    return system_.cores[core].running ? std::optional(registers(core).pc) : std::nullopt;
  }

  [[nodiscard]] std::optional<Address> image_address(CoreIndex core, Address address) const override {
    const Core& on = system_.cores[core];
    return on.image_base && address < on.program_end ? std::optional(*on.image_base + address) : std::nullopt;
  }

  [[nodiscard]] std::size_t call_depth(CoreIndex core) const override { return registers(core).cstack.depth; }

  [[nodiscard]] std::vector<Address> call_sites(CoreIndex core) const override {
    std::vector<Address> sites;
    for (const Frame& frame : registers(core).cstack.items()) {
      sites.push_back((frame.return_to - (frame.interrupt ? 0 : 1)) & system_.shape.address_mask.program);
    }
    std::ranges::reverse(sites);
    return sites;
  }

  [[nodiscard]] std::vector<StackUse> stack_use(CoreIndex core) const override {
    const Registers& r = registers(core);
    return {{"dstack", r.dstack.depth, dstack_limit},
            {"cstack", r.cstack.depth, cstack_limit},
            {"astack", r.astack.depth, astack_limit},
            {"lstack", r.lstack.depth, lstack_limit}};
  }

  [[nodiscard]] Disassembled instruction_at(CoreIndex core, Address address) const override {
    const Core& on = system_.cores[core];
    if (address >= on.program.size()) return {"(no memory)"};
    const auto instruction = on.fetch(system_.shape, address);
    if (!instruction) return {fmt::format("%octets 0x{:02X}", on.program[address])};
    const Opcode& info = instruction->info();
    const auto target = static_cast<Address>(instruction->operand) & system_.shape.address_mask.program;
    return {spell(*instruction), instruction->size,
            is_address(info.operand) ? std::optional(target) : std::nullopt, info.flow == Flow::Branch};
  }

  [[nodiscard]] std::optional<std::uint64_t> cell(CoreIndex core, Memory memory,
                                                  Address address) const override {
    const Core& on = system_.cores[core];
    if (on.program.empty() || address >= system_.shape.fitted[memory]) return std::nullopt;
    return memory == Memory::Program ? on.program[address] : on.data[address];
  }

  [[nodiscard]] std::optional<std::int64_t> read_register(CoreIndex core,
                                                          std::string_view name) const override {
    return core0::read_register(system_, registers(core), name);
  }
  [[nodiscard]] std::size_t word_octets() const override { return system_.shape.word_bits / 8; }
  [[nodiscard]] std::span<const RegisterName> register_names() const override {
    return core0::register_names();
  }
  [[nodiscard]] std::span<const std::string_view> view_names() const override { return core0::view_names; }
  [[nodiscard]] state::Value view(CoreIndex core, std::string_view name) const override {
    return core0::view(system_, system_.cores[core], name);
  }
  [[nodiscard]] state::Value operands(CoreIndex core) const override {
    return core0::operands(system_.shape, registers(core));
  }
  [[nodiscard]] state::Value summary(CoreIndex core) const override {
    return {"summary", core0::summary(system_.shape, registers(core))};
  }
  [[nodiscard]] state::Record final_state() const override { return core0::final_state(system_, image_); }

  [[nodiscard]] std::vector<std::uint64_t> operand_words(CoreIndex core) const override {
    const std::span<const Word> words = registers(core).dstack.items();
    return {words.begin(), words.end()};
  }
  [[nodiscard]] StackTop stack_top(CoreIndex core) const override {
    const auto& dstack = registers(core).dstack;
    return {dstack.depth, dstack.empty() ? 0 : dstack.top()};
  }

  void write_register(CoreIndex core, std::string_view name, std::int64_t value) override {
    edits::write_register(system_, core, name, static_cast<Word>(value));
  }
  void write_cell(CoreIndex core, Memory memory, Address address, std::uint64_t value) override {
    if (memory == Memory::Program) engine_.reset();
    edits::write_cell(system_, core, memory, address, value);
  }
  void push_operand(CoreIndex core, std::uint64_t value) override {
    edits::push_operand(system_, core, value);
  }
  std::uint64_t pop_operand(CoreIndex core) override { return edits::pop_operand(system_, core); }
  void notice_input() override { edits::notice_input(system_); }
  void pass_test_marker() override { edits::pass_test_marker(system_); }
  void jump_to(CoreIndex core, Address address) override { edits::jump_to(system_, core, address); }
  void begin_call(CoreIndex core, Address address) override { edits::begin_call(system_, core, address); }
  void inject_word(BusNumber bus, std::uint64_t word) override { edits::inject_word(system_, bus, word); }

  [[nodiscard]] SentWords words_sent(BusNumber bus) const override {
    return bus < core0::bus_count ? system_.devices.words_sent(bus) : SentWords{};
  }
  void listen_to_buses(const BusListener& listener) override { system_.devices.listen(listener); }
  [[nodiscard]] std::size_t bus_count() const override { return core0::bus_count; }
  [[nodiscard]] bool can_be_interrupted(CoreIndex core, BusNumber bus) const override {
    const Core& on = system_.cores[core];
    return !system_.stop && on.running && on.interruptible() && (on.registers.enabled & mask_of(bus)) != 0;
  }

 private:
  [[nodiscard]] const Registers& registers(CoreIndex core) const { return system_.cores[core].registers; }

  [[nodiscard]] bool first_core_is_alone() const {
    return system_.cores[0].running &&
           std::ranges::none_of(std::span(system_.cores).subspan(1), &Core::running);
  }

  /// Brings the devices up to the clock, unless another core may yet have its turn in this round.
  void update_devices() {
    if (system_.stop || first_core_is_alone()) system_.devices.advance_to(system_.cycles);
  }

  /// The first cycle in which an interrupt may be due. Input that is typed meanwhile interrupts a little
  /// later, which is as right as any other moment.
  Cycle next_interrupt() {
    if (!system_.cores[0].interruptible()) return never;
    system_.devices.advance_to(system_.cycles);
    if (Buses(system_, 0).highest_with_word(registers(0).enabled)) return system_.cycles;
    Cycle next = never;
    for (BusMask rest = registers(0).enabled; rest != 0;) {
      if (const Device* device = system_.devices.device(take_lowest(rest)))
        next = std::min(next, device->next_event());
    }
    return next;
  }

  /// The engine knows nothing of buses, so it may run only while core 0 is alone and no answer is awaited,
  /// and only up to the next interrupt.
  void run_engine(std::uint64_t step_limit, Cycle cycle_limit) {
    if (registers(0).expecting || system_.cycles >= cycle_limit || !first_core_is_alone()) return;
    const Cycle until = std::min(cycle_limit, next_interrupt());
    const Engine::Work done = engine_->run({step_limit - system_.steps, until - system_.cycles});
    if (done.steps == 0) return;
    system_.steps += done.steps;
    system_.cycles += done.cycles;
    system_.next_core = 1 % system_.cores.size();  // core 0 has had its turn, as the stepper would note
    check_for_end(system_, 0);
  }

  const Image& image_;
  System system_;
  bool reference_;
  std::function<void(const Hazard&)> on_hazard_;
  std::vector<HazardMonitor> monitors_;
  std::unique_ptr<Engine> engine_;
};

}  // namespace

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options) {
  return std::make_unique<Core0Machine>(image, load(image, console, options), options.reference,
                                        options.on_hazard);
}

}  // namespace asmkit::core0
