#include "emu/core0/machine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/diagnostics.hpp"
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

System load(const Image& image, Console& console, std::size_t cores) {
  if (cores > most_cores)
    throw Failure(ErrorCode::Limit, fmt::format("there can be at most {} cores", most_cores));
  System system;
  system.shape = shape_for(image);
  system.console = &console;
  system.cores.resize(cores);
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
  Core0Machine(const Image& image, System system, MachineOptions options)
      : image_(image),
        system_(std::move(system)),
        options_(std::move(options)),
        monitors_(system_.cores.size()) {}

  [[nodiscard]] std::unique_ptr<Machine> clone() const override {
    auto copy = std::make_unique<Core0Machine>(image_, system_, options_);
    copy->monitors_ = monitors_;
    return copy;
  }

  std::optional<Event> step() override {
    engine_.reset();  // its translations would go stale if this step stored into the program
    return options_.on_hazard ? monitored_step(system_, monitors_, options_.on_hazard) : core0::step(system_);
  }

  void run(std::uint64_t step_limit) override {
    if (options_.reference || options_.on_hazard) {
      while (system_.steps < step_limit && step()) {
      }
      return;
    }
    Core& first = system_.cores[0];
    if (!engine_) engine_ = make_engine(system_.shape, first);
    while (system_.steps < step_limit && !system_.stop) {
      if (runs_undisturbed()) {
        const std::uint64_t done = engine_->run(step_limit - system_.steps);
        system_.steps += done;
        system_.cycles += done;
        if (done > 0) {
          system_.next_core = 1 % system_.cores.size();  // core 0 has had its turn, as the stepper would note
          check_for_end(system_, 0);
        }
        if (system_.steps == step_limit) return;
      }
      // The stepper takes the instruction at which the engine stopped.
      first.patched = {};
      core0::step(system_);
      if (first.patched.size > 0) engine_->forget(first.patched);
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
  void pass_test_marker() override { edits::pass_test_marker(system_); }
  void jump_to(CoreIndex core, Address address) override { edits::jump_to(system_, core, address); }
  void begin_call(CoreIndex core, Address address) override { edits::begin_call(system_, core, address); }

  [[nodiscard]] std::size_t bus_count() const override { return core0::bus_count; }
  [[nodiscard]] bool can_be_interrupted(CoreIndex core, BusNumber bus) const override {
    const Core& on = system_.cores[core];
    return !system_.stop && on.running && on.interruptible() && (on.registers.enabled & mask_of(bus)) != 0;
  }

 private:
  [[nodiscard]] const Registers& registers(CoreIndex core) const { return system_.cores[core].registers; }

  /// The engine knows nothing of buses, so it may run only while core 0 is alone and no interrupt or answer
  /// is due. Input that is typed meanwhile interrupts a little later, which is as right as any other moment.
  bool runs_undisturbed() {
    const Registers& r = registers(0);
    if (r.expecting || !system_.cores[0].running ||
        std::ranges::any_of(std::span(system_.cores).subspan(1), &Core::running))
      return false;
    return (r.enabled & mask_of(console_bus)) == 0 || r.in_handler ||
           !system_.console->peek(system_.octets_taken);
  }

  const Image& image_;
  System system_;
  MachineOptions options_;
  std::vector<HazardMonitor> monitors_;
  std::unique_ptr<Engine> engine_;
};

}  // namespace

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options) {
  return std::make_unique<Core0Machine>(image, load(image, console, options.cores), options);
}

}  // namespace asmkit::core0
