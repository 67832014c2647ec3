#include "test/support/differential.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "emu/debugger/controller.hpp"
#include "emu/measure/coverage.hpp"
#include "emu/measure/profile.hpp"
#include "emu/state_format.hpp"

namespace asmkit::testing {
namespace {

/// All that can be seen of a machine.
std::string whole_state(const Machine& machine) {
  const Stop stop = machine.stop().value_or(Stop{StopKind::Limit});
  std::string text =
      machine.state_json(stop.kind) + fmt::format("{} {} {}\n", stop.core, stop.status, stop.cause);
  for (CoreIndex core = 0; core < machine.core_count(); ++core) {
    for (const std::string_view view : {"registers", "conveyor", "buses"})
      text += state::to_text(machine.view(core, view));
  }
  return text;
}

/// Cheap enough for after each slice.
std::string glance_at(const Machine& machine) {
  std::string text = fmt::format("step {} cycle {}", machine.steps(), machine.cycles().value_or(0));
  for (CoreIndex core = 0; core < machine.core_count(); ++core) {
    text += fmt::format(" pc {} top {} flags {}{}", machine.pc(core).value_or(0),
                        machine.stack_top(core).word, machine.read_register(core, "carry").value_or(0),
                        machine.read_register(core, "overflow").value_or(0));
  }
  return text + "\n";
}

/// One way to use a machine. Each gives a record of all that its user would see.
class Trial {
 public:
  Trial(const Inspector& inspector, const RunSettings& settings, std::uint64_t seed)
      : image_(inspector.image()),
        settings_(settings),
        dice_(seed),
        inspector_(inspector),
        console_(settings.input),
        options_(options_for(settings)) {
    options_.on_notice = [this](const Notice& notice) { notices_ += notice.text + "\n"; };
  }

  std::string run_freely() {
    machine_ = make_machine();
    return finish({});
  }

  std::string run_in_slices() {
    machine_ = make_machine();
    for (int slice = 0; slice < 40 && !machine_->stop(); ++slice) {
      const std::uint64_t steps = std::min(settings_.max_steps, machine_->steps() + dice_.below(300));
      const Cycle cycles = dice_.one_in(2) ? never : machine_->cycles().value_or(0) + dice_.below(300);
      machine_->run_until(steps, std::min(cycles, settings_.max_cycles));
      record_ += glance_at(*machine_);
    }
    return finish({});
  }

  std::string run_with_hazards() {
    listen_for_hazards();
    return run_freely();
  }

  std::string run_measured() {
    if (dice_.one_in(4)) listen_for_hazards();
    machine_ = make_machine();
    Profile profile(*machine_, inspector_);
    Coverage coverage(*machine_, inspector_);
    const std::array<Observer*, 2> observers = {&profile, &coverage};
    const SourceLocator locate = [](const SourceFile& /*file*/) { return std::string("a.s"); };
    const std::string ran = finish(observers);
    return ran + profile.finish("a", locate) + coverage.finish(locate);
  }

  std::string debug() {
    Timeline timeline(image_, target_of(*image_.isa).make_machine, options_, settings_.max_cycles, nullptr,
                      console_);
    std::atomic<bool> interrupted = false;
    Controller controller(timeline, inspector_, settings_.max_steps, interrupted);
    for (int command = 0; command < 16; ++command) {
      if (dice_.one_in(3)) change_triggers(controller, timeline.machine());
      if (dice_.one_in(4)) timeline.supply("xy");
      if (dice_.one_in(8)) timeline.change("inject", [](Machine& machine) { machine.inject_word(5, 1); });
      using enum Stride;
      const Stride stride =
          dice_.one_of({Unbounded, Unbounded, Unbounded, OutOfCall, InstructionOverCalls, Instruction});
      const Halt halt =
          dice_.one_in(3) ? controller.backward(stride) : controller.forward(stride, dice_.below(3000));
      record_ += fmt::format("halt {} by {} on core {} at {}, {} to {}: {}", index_of(halt.cause),
                             halt.trigger, controller.core, timeline.now(), halt.before.value_or(0),
                             halt.after.value_or(0), glance_at(timeline.machine()));
      for (const Notice& notice : timeline.take_notices()) record_ += notice.text + "\n";
    }
    return record_ + whole_state(timeline.machine()) + console_.output();
  }

 private:
  std::unique_ptr<Machine> make_machine() {
    return target_of(*image_.isa).make_machine(image_, console_, options_);
  }

  void listen_for_hazards() {
    options_.on_hazard = [this](const Hazard& hazard) {
      record_ += fmt::format("{} on core {} at {} by {} in step {}\n", name_of(hazard.kind), hazard.core,
                             hazard.address, hazard.cause.value_or(0), machine_->steps());
    };
  }

  void change_triggers(Controller& controller, const Machine& machine) {
    Trigger& trigger = controller.triggers[1 + static_cast<int>(dice_.below(3))] = {};
    const std::uint64_t cell = dice_.below(8);
    switch (dice_.below(6)) {
      case 0: trigger.watched.emplace(fmt::format("data[{}]", cell), inspector_, machine); break;
      case 1: trigger.watched.emplace(fmt::format("data[data[{}] & 7]", cell), inspector_, machine); break;
      case 2: trigger.condition.emplace("steps % 5 == 0", inspector_, machine); [[fallthrough]];
      default:
        trigger.places = {dice_.below(image_.octets.program.size() + 1), machine.pc(0).value_or(0) + cell};
    }
    if (trigger.watched) trigger.core = dice_.below(machine.core_count());
  }

  std::string finish(std::span<Observer* const> observers) {
    run(*machine_, console_, {.steps = settings_.max_steps, .cycles = settings_.max_cycles}, observers);
    return record_ + whole_state(*machine_) + notices_ + console_.output();
  }

  const Image& image_;
  const RunSettings& settings_;
  Dice dice_;
  const Inspector& inspector_;
  StringConsole console_;
  MachineOptions options_;
  std::unique_ptr<Machine> machine_;
  std::string record_;
  std::string notices_;
};

/// So that the reports tell each address apart.
Image with_a_line_for_each_octet(Image image, Sources& sources) {
  const auto octets = static_cast<std::uint32_t>(image.octets.program.size());
  const OriginId origin =
      sources.add_origin({sources.add_file("a.s", std::string(octets, '\n')), OriginKind::File, {}, 0});
  image.debug = {};
  for (std::uint32_t at = 0; at < octets; ++at)
    image.debug.lines.program.push_back({{at, 1}, Content::Instruction, {origin, at}});
  return image;
}

std::string first_difference(std::string_view expected, std::string_view found) {
  const auto wanted = split(expected, '\n');
  const auto got = split(found, '\n');
  const auto [a, b] = std::ranges::mismatch(wanted, got);
  return fmt::format("line {} is\n{}\nand not\n{}", a - wanted.begin() + 1, b == got.end() ? "" : *b,
                     a == wanted.end() ? "" : *a);
}

}  // namespace

Board busy_board(std::uint64_t seed) {
  Dice dice(seed);
  Board board{.clock_hz = 1000};
  if (!dice.one_in(3)) board.buses[0].baud = 30 + dice.below(900);
  board.buses[4] = {.type = DeviceType::Timer, .period = 20 + dice.below(300)};
  board.buses[6] = {.type = DeviceType::Timer, .period = dice.one_in(3) ? 0 : dice.below(1000)};
  std::vector<TimedWord>& events = board.buses[5].events;
  for (Cycle cycle = dice.below(200); events.size() < 6; cycle += dice.below(400))
    events.push_back({cycle, dice.below(100)});
  return board;
}

std::string find_disagreement(const Image& image, RunSettings settings, std::uint64_t seed) {
  Sources sources;
  const Image described = with_a_line_for_each_octet(image, sources);
  const Inspector inspector(described, sources);
  using Use = std::pair<std::string_view, std::string (Trial::*)()>;
  for (const auto& [name, use] :
       {Use{"a free run", &Trial::run_freely}, Use{"slices", &Trial::run_in_slices},
        Use{"hazards", &Trial::run_with_hazards}, Use{"measurements", &Trial::run_measured},
        Use{"the debugger", &Trial::debug}}) {
    std::string expected;
    for (const Executor executor : all_executors) {
      settings.executor = executor;
      Trial trial(inspector, settings, seed);
      const std::string found = (trial.*use)();
      if (executor == Executor::Stepper) expected = found;
      if (found != expected)
        return fmt::format("executor {}, with {}: {}", index_of(executor), name,
                           first_difference(expected, found));
    }
  }
  return "";
}

}  // namespace asmkit::testing
