#include "emu/measure/profile.hpp"

#include <fmt/format.h>

#include <set>
#include <utility>

#include "base/text.hpp"

namespace asmkit {

Profile::Profile(const Machine& machine, const Inspector& inspector)
    : machine_(machine), inspector_(inspector), cores_(machine.core_count()), deepest_(machine.stack_use(0)) {
  cores_[0].counted_to = machine.cycles();
}

void Profile::charge(CoreProfile& core, Address address, Cost cost) {
  if (cost.steps == 0 && cost.cycles == 0) return;
  core.active.back().routine->own[address].add(cost);
  core.spent.add(cost);
}

void Profile::charge_last_waits() {
  const Cycle now = machine_.cycles().value_or(0);
  for (CoreIndex index = 0; index < cores_.size(); ++index) {
    CoreProfile& core = cores_[index];
    const std::optional<Address> pc = machine_.pc(index);
    if (pc && core.counted_to && !core.active.empty()) charge(core, *pc, {0, now - *core.counted_to});
  }
}

std::string Profile::columns(const Cost& cost) const {
  return machine_.cycles() ? fmt::format("{} {}", cost.steps, cost.cycles) : std::to_string(cost.steps);
}

void Profile::unwind(CoreProfile& core, std::size_t depth) {
  while (core.active.size() > depth + 1) {
    const Activation& ended = core.active.back();
    ended.calls->inclusive.add(
        {core.spent.steps - ended.began.steps, core.spent.cycles - ended.began.cycles});
    core.active.pop_back();
  }
}

void Profile::saw(const Event& event) {
  CoreProfile& core = cores_[event.core];
  if (core.active.empty()) core.active.push_back({&routines_[{event.core, event.address}], nullptr, {}});
  Routine& routine = *core.active.back().routine;
  // The entry to a handler is free, but ends a wait of the instruction that it interrupts.
  const Cycle now = machine_.cycles().value_or(0);
  charge(core, event.address, {event.instruction ? 1U : 0U, now - core.counted_to.value_or(event.cycle)});
  core.counted_to = now;
  for (CoreIndex index = 0; index < cores_.size(); ++index) {
    if (!machine_.pc(index)) cores_[index].counted_to.reset();
  }
  const std::size_t depth = machine_.call_depth(event.core);
  unwind(core, depth);
  if (depth == core.active.size()) {  // this event made a call
    const Address entry = machine_.pc(event.core).value_or(0);
    Calls& calls = routine.calls[{event.address, entry}];
    ++calls.count;
    core.active.push_back({&routines_[{event.core, entry}], &calls, core.spent});
  }
  const std::vector<StackUse> use = machine_.stack_use(event.core);
  for (std::size_t i = 0; i < use.size(); ++i) deepest_[i].depth = std::max(deepest_[i].depth, use[i].depth);
}

void Profile::saw_passages(const Stretches& stretches, std::span<const Passage> passages) {
  stretches_ = &stretches;
  shortcuts_.resize(stretches.size());
  CoreProfile& core = cores_[0];
  for (const Passage& passage : passages) {
    const Stretch& stretch = stretches[passage.stretch];
    Shortcut& known = shortcuts_[passage.stretch];
    Routine* routine = core.active.back().routine;
    if (known.routine != routine) known = {routine, &routine->passages[passage.stretch]};
    ++*known.passages;
    core.spent.add({stretch.steps, stretch.cycles});
    if (stretch.last.calls < 0) unwind(core, core.active.size() - 2);
    if (stretch.last.calls <= 0) continue;
    if (known.callee == nullptr || known.entry != passage.callee) {
      known.entry = passage.callee;
      known.callee = &routines_[{0, known.entry}];
      known.calls = &routine->calls[{stretch.last.address, known.entry}];
    }
    ++known.calls->count;
    core.active.push_back({known.callee, known.calls, core.spent});
  }
  core.counted_to = machine_.cycles();
}

void Profile::charge_passages() {
  for (auto& entry : routines_) {
    Routine& routine = entry.second;
    for (auto& [stretch, count] : routine.passages) {
      stretches_->for_each_step(stretch,
                                [&routine, times = std::exchange(count, 0)](const Stretch::Step& step) {
                                  routine.own[step.address].add({times, times * step.cycles});
                                });
    }
  }
}

std::map<Profile::Spot, std::string> Profile::routine_names() const {
  std::map<Spot, std::string> names;
  std::set<std::string> taken;
  for (const auto& routine : routines_) {
    const auto [core, entry] = routine.first;
    std::string name = inspector_.label(machine_, core, entry);
    if (name.empty()) name = entry == 0 ? "start" : fmt::format("0x{:04x}", entry);
    if (core != 0) name += fmt::format(" (core {})", core);
    names[routine.first] = taken.insert(name).second ? name : fmt::format("{}@0x{:04x}", name, entry);
  }
  return names;
}

std::pair<std::string, std::uint32_t> Profile::file_and_line(Spot spot, std::string_view unknown,
                                                             const SourceLocator& locate) const {
  const Sources& sources = inspector_.sources();
  const Location at = sources.outside_macros(inspector_.location(machine_, spot.first, spot.second));
  if (!at.known()) return {std::string(unknown), 0};
  return {printable(locate(sources.file(at))), sources.line(at)};
}

std::string Profile::finish(std::string_view command, const SourceLocator& locate) {
  charge_passages();
  charge_last_waits();
  Cost total;
  for (CoreProfile& core : cores_) {
    unwind(core, 0);
    total.add(core.spent);
  }
  std::string text =
      fmt::format("# callgrind format\nversion: 1\ncreator: asm-emu\ncmd: {}\n", printable(command));
  for (const StackUse& use : deepest_)
    text += fmt::format("desc: Deepest {}: {} of {}\n", use.name, use.depth, use.limit);
  text += fmt::format("positions: line\nevents: Instructions{}\nsummary: {}\n",
                      machine_.cycles() ? " Cycles" : "", columns(total));

  // A name like "(1)" would be read as a reference, so every name is given after a number of its own.
  std::map<std::string, std::size_t> numbers;
  const auto named = [&numbers](const std::string& name) {
    return fmt::format("({}) {}", numbers.emplace(name, numbers.size() + 1).first->second, name);
  };
  const std::map<Spot, std::string> names = routine_names();
  for (const auto& [entry, routine] : routines_) {
    std::string file = file_and_line(entry, "???", locate).first;
    // A name is numbered at its first use, so two uses must not share a call, whose order is unspecified.
    const std::string function = named(names.at(entry));
    text += fmt::format("\nfl={}\nfn={}\n", named(file), function);
    // The line of an instruction. If it lies in another file than the last one, this first says so.
    const auto line_at = [&, core = entry.first](Address address) {
      auto [its_file, line] = file_and_line({core, address}, file, locate);
      if (its_file != file) text += fmt::format("fi={}\n", named(its_file));
      file = its_file;
      return line;
    };
    for (const auto& [address, cost] : routine.own) {
      const std::uint32_t line = line_at(address);
      text += fmt::format("{} {}\n", line, columns(cost));
    }
    for (const auto& [edge, calls] : routine.calls) {
      const std::uint32_t line = line_at(edge.first);
      const Spot callee{entry.first, edge.second};
      const auto [callee_file, callee_line] = file_and_line(callee, "???", locate);
      text += fmt::format("cfi={}\n", named(callee_file));
      text += fmt::format("cfn={}\ncalls={} {}\n{} {}\n", named(names.at(callee)), calls.count, callee_line,
                          line, columns(calls.inclusive));
    }
  }
  return text;
}

}  // namespace asmkit
