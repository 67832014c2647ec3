#include <algorithm>

#include "link/context.hpp"

// A program may end by running off its last instruction. The linker must not turn that into running on into a
// library routine or an archive member that it put there, so it puts the target's stop code between them.

namespace asmkit::linking {
namespace {

/// By position: execution can pass the section's end, because it runs on or because a used label stands
/// there.
std::vector<bool> find_open_ends(const Context& context) {
  std::vector<bool> open(context.order.size());
  for (const InputSection* section : context.order) {
    if (section->has_cells(Memory::Program) && section->stored->falls_through) open[section->position] = true;
    for_each_expression(*section->stored, [&](TermRange range, Location /*at*/) {
      section->input->for_each_label(range, [&](const Definition& label, Memory memory) {
        const InputSection& home = *label.section;
        if (memory == Memory::Program &&
            label.offset.program == home.input->object->cells(*home.stored, memory))
          open[home.position] = true;
      });
    });
  }
  return open;
}

InputSection& make_stop_code(Context& context) {
  Object& object = context.own_objects.emplace_back();
  object.isa = &context.isa;
  object.name = "linker";
  Section& section = object.sections.emplace_back();
  section.name = "stop";
  section.falls_through = false;
  section.chunks.program.octets.assign(context.isa.stop_code.begin(), context.isa.stop_code.end());
  section.chunks.program.lines.push_back({0, Content::Instruction, {}});
  InputObject& input = context.add_input(object);
  input.is_stop_code = true;
  input.sections[0].live = true;
  input.sections[0].kept_because = {"the code before it could run off its end"};
  return input.sections[0];
}

}  // namespace

void add_stop_code(Context& context) {
  if (context.isa.stop_code.empty() || std::ranges::none_of(context.order, &InputSection::is_supplied))
    return;
  const std::vector<bool> open = find_open_ends(context);
  std::vector<InputSection*> order;
  // The last section whose end execution can pass, if no code has come after it.
  const InputSection* running = nullptr;
  for (InputSection* section : context.order) {
    if (section->has_cells(Memory::Program)) {
      // A test begins with a marker, which stops such code and fails the test.
      if (running != nullptr && !written_together(*running, *section) && !section->is_test()) {
        // It goes before any supplied sections that have only data, as those may be moved away.
        auto place = order.end();
        while (!written_together(*running, **std::prev(place))) --place;
        order.insert(place, &make_stop_code(context));
      }
      running = nullptr;
    }
    if (open[section->position] && running == nullptr) running = section;
    order.push_back(section);
  }
  context.set_order(std::move(order));
}

void adjust_stop_code(Context& context) {
  if (context.isa.stop_code.empty()) return;
  std::vector<InputSection*> order = context.order;
  const auto extent_of = [](const InputSection* section) { return section->placement.program.extent; };
  const auto is_users = [](const InputSection* section) {
    return !section->is_supplied() && !section->input->is_stop_code;
  };
  const auto users_end = std::find_if_not(order.begin(), order.end(), is_users);
  const InputSection* highest = nullptr;
  for (const InputSection* section : std::span(order).first(users_end - order.begin())) {
    if (extent_of(section).size > 0 &&
        (highest == nullptr || extent_of(section).end() > extent_of(highest).end()))
      highest = section;
  }
  if (highest == nullptr) return;

  // Sections with no code may follow the highest, and their labels stand at its end.
  const std::vector<bool> open = find_open_ends(context);
  std::size_t after = highest->position + 1;
  bool runs_on = open[highest->position];
  for (; after < order.size() && is_users(order[after]) && !order[after]->address.program; ++after)
    runs_on = runs_on || open[after];
  const bool has_stop_code = after < order.size() && order[after]->input->is_stop_code;

  // Code that ends just where a placed section begins runs into that, as it does with nothing supplied.
  if (users_end != order.end() && (*users_end)->input->is_stop_code) {
    const Extent stop = extent_of(*users_end);
    if (std::any_of(order.begin(), users_end,
                    [&](const InputSection* each) { return extent_of(each).contains(stop.start); })) {
      (*users_end)->live = false;
      order.erase(users_end);
    }
  }
  if (runs_on && !has_stop_code)
    order.insert(order.begin() + static_cast<std::ptrdiff_t>(after), &make_stop_code(context));
  context.set_order(std::move(order));
}

}  // namespace asmkit::linking
