#include "emu/core0/machine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/diagnostics.hpp"
#include "emu/core0/accelerator.hpp"
#include "emu/core0/edits.hpp"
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
  first.patched = {};
  for (Address address = 0; address < image.cells(Memory::Data); ++address)
    first.data[address] = image.cell(Memory::Data, address);
  check_for_end(system, 0);
  return system;
}

class Core0Machine final : public Machine {
 public:
  Core0Machine(const Image& image, System system, const MachineOptions& options)
      : image_(image),
        system_(std::move(system)),
        reference_(options.reference),
        engine_options_(options.engine),
        on_hazard_(options.on_hazard),
        accelerator_(system_, engine_options_) {
    for (CoreIndex core = 0; on_hazard_ && core < system_.cores.size(); ++core) monitors_.emplace_back(core);
  }

  /// Translations point into their machine, so the copy makes its own.
  Core0Machine(const Core0Machine& other)
      : Machine(other),
        image_(other.image_),
        system_(other.system_),
        reference_(other.reference_),
        engine_options_(other.engine_options_),
        on_hazard_(other.on_hazard_),
        monitors_(other.monitors_),
        accelerator_(system_, engine_options_) {
    system_.devices.listen({});
  }

  [[nodiscard]] std::unique_ptr<Machine> clone() const override {
    return std::make_unique<Core0Machine>(*this);
  }

  std::optional<Event> step() override { return step_until(never); }
  void run(std::uint64_t step_limit) override { run_until(step_limit, never); }

  std::optional<Event> step_until(Cycle cycle_limit) override {
    const std::optional<Event> event = on_hazard_
                                           ? monitored_step(system_, cycle_limit, monitors_, on_hazard_)
                                           : core0::step(system_, cycle_limit);
    update_devices();
    if (!reference_) accelerator_.saw(event);
    return event;
  }

  [[nodiscard]] bool can_glide() const override { return !reference_; }

  Glide glide(std::uint64_t most_steps, Cycle cycle_limit, const Lookout& lookout) override {
    if (reference_) return {};
    const Glide done =
        accelerator_.glide(most_steps, cycle_limit, lookout, on_hazard_ ? monitors_.data() : nullptr);
    if (done.steps == 0) return done;
    if (on_hazard_) monitors_[0].check_after_engine(system_.cores[0], on_hazard_);
    update_devices();
    return done;
  }

  void run_until(std::uint64_t step_limit, Cycle cycle_limit) override {
    const Lookout nothing{.is_blind = true};
    while (system_.steps < step_limit) {
      if (glide(step_limit - system_.steps, cycle_limit, nothing).may_go_on) continue;
      if (system_.steps == step_limit || !step_until(cycle_limit) || system_.stop) return;
    }
  }

  [[nodiscard]] const std::optional<Stop>& stop() const override { return system_.stop; }
  [[nodiscard]] std::uint64_t steps() const override { return system_.steps; }
  [[nodiscard]] std::optional<Cycle> cycles() const override { return system_.cycles; }
  [[nodiscard]] std::size_t core_count() const override { return system_.cores.size(); }

  [[nodiscard]] std::optional<Address> pc(CoreIndex core) const override {
    return system_.cores[core].running ? std::optional(registers(core).pc) : std::nullopt;
  }

  [[nodiscard]] std::optional<Address> image_address(CoreIndex core, Address address) const override {
    return system_.cores[core].image_address(address);
  }

  [[nodiscard]] std::size_t call_depth(CoreIndex core) const override { return registers(core).cstack.depth; }

  [[nodiscard]] std::vector<Address> call_sites(CoreIndex core) const override {
    std::vector<Address> sites;
    for (const Frame& frame : registers(core).cstack.items()) {
      sites.push_back((frame.return_to() - (frame.is_interrupt() ? 0 : 1)) &
                      system_.shape.address_mask.program);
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
    edits::write_cell(system_, core, memory, address, value);
    if (memory == Memory::Program) accelerator_.saw_patch(core, {address, 1});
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

  /// Brings the devices up to the clock, unless another core may yet have its turn in this round.
  void update_devices() {
    if (system_.stop || system_.first_core_is_alone()) system_.devices.advance_to(system_.cycles);
  }

  const Image& image_;
  System system_;
  bool reference_;
  EngineOptions engine_options_;
  HazardMonitor::Report on_hazard_;
  /// One for each core, if hazards are wanted.
  std::vector<HazardMonitor> monitors_;
  Accelerator accelerator_;
};

}  // namespace

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options) {
  return std::make_unique<Core0Machine>(image, load(image, console, options), options);
}

}  // namespace asmkit::core0
