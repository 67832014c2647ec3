#include "tools/dap/breakpoints.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "emu/debugger/places.hpp"
#include "tools/dap/memory.hpp"

namespace asmkit::dap {

Json Breakpoints::replace(BreakpointKind kind, const Json& arguments) {
  const Json& source = object_argument(arguments, "source");
  const Json& wanted = list_argument(arguments, "breakpoints");
  std::vector<Breakpoint>& group = groups_[{kind, text_argument(source, "path")}];
  for (const Breakpoint& old : group) {
    if (old.trigger) debuggee_->debugger().controller().triggers.erase(*old.trigger);
  }
  group.clear();
  Json told = Json::array();
  for (const Json& each : wanted)
    told.push_back(place(group.emplace_back(Breakpoint{++made_, kind, source, each})));
  return {{"breakpoints", std::move(told)}};
}

void Breakpoints::attach(Debuggee& debuggee) {
  debuggee_ = &debuggee;
  for (auto& entry : groups_) {
    for (Breakpoint& each : entry.second)
      client_.announce("breakpoint", {{"reason", "changed"}, {"breakpoint", place(each)}});
  }
}

Json Breakpoints::place(Breakpoint& breakpoint) {
  Json told = {{"id", breakpoint.id}, {"verified", false}};
  try {
    if (debuggee_ == nullptr) throw Failure(ErrorCode::Usage, "no program is running yet");
    const std::string condition = text_argument(breakpoint.wanted, "condition");
    breakpoint.trigger = debuggee_->debugger().add(trigger_for(breakpoint, told), trim(condition));
    told["verified"] = true;
  } catch (const Failure& failure) {
    told["message"] = explain(failure);
  }
  return told;
}

Trigger Breakpoints::trigger_for(const Breakpoint& breakpoint, Json& told) {
  Debuggee& debuggee = *debuggee_;
  const Json& wanted = breakpoint.wanted;
  if (breakpoint.kind == BreakpointKind::Data) {
    const WatchedValue watched = WatchedValue::from_id(text_argument(wanted, "dataId"), debuggee);
    Trigger trigger = debuggee.debugger().watchpoint(watched.expression);
    trigger.core = watched.core;
    return trigger;
  }
  Trigger trigger;
  if (breakpoint.kind == BreakpointKind::Line) {
    std::map<const SourceFile*, bool> known;  // asking the file system for each instruction would be slow
    const auto is_wanted = [&](const SourceFile& file) {
      const auto [entry, fresh] = known.try_emplace(&file);
      if (fresh) entry->second = debuggee.is_source(breakpoint.source, file);
      return entry->second;
    };
    const std::int64_t line = number_argument(wanted, "line") - client_.first_line + 1;
    LineOfCode found = find_line(is_wanted, std::max<std::int64_t>(line, 1), debuggee.inspector());
    if (found.places.empty())
      throw Failure(ErrorCode::Undefined, "the program has no code from this line on");
    told["line"] = static_cast<std::int64_t>(found.number) - 1 + client_.first_line;
    told["source"] = breakpoint.source;
    trigger.places = std::move(found.places);
    return trigger;
  }
  if (breakpoint.kind == BreakpointKind::Function) {
    trigger.places =
        find_places(text_argument(wanted, "name"), debuggee.inspector(), debuggee.machine(), 0, {});
  } else {
    const MemoryPlace at = MemoryPlace::parse(text_argument(wanted, "instructionReference"), debuggee);
    const Address address = at.address + static_cast<Address>(number_argument(wanted, "offset"));
    if (debuggee.inspector().start_of_instruction(debuggee.machine(), at.core, address) != address)
      throw Failure(ErrorCode::OutOfRange, "that address is in the middle of an instruction");
    trigger.places = {debuggee.machine().image_address(at.core, address).value_or(address)};
  }
  told.update(debuggee.position_of(0, trigger.places[0]));
  return trigger;
}

Json Breakpoints::describe_hit(const Halt& halt) const {
  constexpr std::array reasons = {"breakpoint", "function breakpoint", "instruction breakpoint",
                                  "data breakpoint"};
  Json hit = {{"reason", reasons[0]}, {"hitBreakpointIds", Json::array()}};
  for (const auto& entry : groups_) {
    for (const Breakpoint& each : entry.second) {
      if (each.trigger != halt.trigger && std::ranges::count(halt.also, each.trigger) == 0) continue;
      hit["reason"] = reasons[index_of(each.kind)];
      hit["hitBreakpointIds"].push_back(each.id);
    }
  }
  return hit;
}

}  // namespace asmkit::dap
