#include <algorithm>
#include <unordered_set>

#include "link/context.hpp"

namespace asmkit::linking {
namespace {

void add_lines(const Unit& unit, Memory memory, std::vector<ImageLine>& out) {
  const std::vector<Line>& lines = unit.section->chunks[memory].lines;
  const Placement& placement = unit.placement[memory];
  Address start = lines.empty() ? 0 : placement.address_of(lines[0].offset);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Address end =
        i + 1 < lines.size() ? placement.address_of(lines[i + 1].offset) : placement.extent.end();
    if (end > start) out.push_back({{start, end - start}, lines[i].content, lines[i].location});
    start = end;
  }
}

/// As far as it is known without laying the section out.
Address dropped_cells(const Unit& unit, Memory memory) {
  Address cells = unit.input->object->cells(*unit.section, memory);
  for (const Gap& gap : unit.section->chunks[memory].gaps) {
    cells += (gap.kind == GapKind::Fill ? static_cast<Address>(gap.amount.number) : 0) - 1;
  }
  return cells;
}

void add_section(const Unit& unit, DebugInfo& debug) {
  ImageSection section{unit.section->name, unit.input->object->name, {}, unit.section->retention, !unit.live};
  for (const Memory memory : all_memories) {
    section.extent[memory] =
        unit.live ? unit.placement[memory].extent : Extent{0, dropped_cells(unit, memory)};
  }
  if (section.extent.program.size > 0 || section.extent.data.size > 0)
    debug.sections.push_back(std::move(section));
}

void add_taken_addresses(const Context& context, const Unit& unit, std::vector<Address>& out) {
  const Input& input = *unit.input;
  for (const Memory memory : all_memories) {
    const Chunk& chunk = unit.section->chunks[memory];
    for (const Fixup& fixup : chunk.fixups) {
      const bool operand = context.isa.relax != nullptr && context.isa.field(fixup.field).position > 0;
      if (operand &&
          context.isa.relax->inspect(context.isa, chunk.octets[fixup.offset]).use != AddressUse::None)
        continue;
      for (const Term& term : input.object->expression(fixup.value)) {
        if (is_program_label(term) && input.definition(term).unit != nullptr)
          out.push_back(input.definition(term).address(Memory::Program));
      }
    }
  }
}

/// Labels that data follows, and whose program address is used: a Forth word with its header, say.
std::unordered_set<const Symbol*> routines_behind_data(const Context& context) {
  std::unordered_set<const Symbol*> routines;
  for (const Unit* unit : context.order) {
    for_each_expression(*unit->section, [&](TermRange range, Location /*at*/) {
      for (const Term& term : unit->input->object->expression(range)) {
        if (!is_program_label(term)) continue;
        const Symbol* symbol = unit->input->definition(term).symbol;
        if (symbol != nullptr && symbol->memory == Memory::Data) routines.insert(symbol);
      }
    });
  }
  return routines;
}

void add_names(const Input& input, const std::unordered_set<const Symbol*>& routines, DebugInfo& debug) {
  std::ranges::copy(input.object->constants, std::back_inserter(debug.constants));
  for (std::size_t i = 0; i < input.definitions.size(); ++i) {
    const Symbol& symbol = input.object->symbols[i];
    const Definition& found = input.definitions[i];
    if (found.symbol != &symbol || !found.unit->live || symbol.binding == Binding::Anonymous) continue;
    debug.symbols.push_back({symbol.name,
                             {found.address(Memory::Program), found.address(Memory::Data)},
                             symbol.binding,
                             routines.contains(&symbol) ? Memory::Program : symbol.memory,
                             symbol.location});
  }
  for (const Annotation& note : input.object->annotations) {
    const Unit& unit = input.units[index_of(note.section)];
    if (!unit.live) continue;
    debug.annotations.push_back(
        {note.kind, unit.placement.program.address_of(note.offset), note.text, note.location});
  }
}

}  // namespace

DebugInfo describe(const Context& context) {
  DebugInfo debug;
  for (const Unit* unit : context.order) {
    add_section(*unit, debug);
    add_taken_addresses(context, *unit, debug.taken_addresses);
    for (const Memory memory : all_memories) {
      if (context.isa.memories[memory].loaded) add_lines(*unit, memory, debug.lines[memory]);
    }
  }
  const std::unordered_set<const Symbol*> routines = routines_behind_data(context);
  for (const Input& input : context.inputs) {
    add_names(input, routines, debug);
    for (const Unit& unit : input.units) {
      if (!unit.live) add_section(unit, debug);
    }
  }
  std::ranges::stable_sort(debug.symbols, {}, [](const ImageSymbol& symbol) {
    return std::tuple(symbol.address.program, symbol.address.data, symbol.location.offset);
  });
  for (const Memory memory : all_memories) {
    const auto start = [](const ImageLine& line) { return line.extent.start; };
    if (!std::ranges::is_sorted(debug.lines[memory], {}, start))
      std::ranges::stable_sort(debug.lines[memory], {}, start);
  }
  std::ranges::sort(debug.taken_addresses);
  std::ranges::sort(debug.constants);
  debug.constants.erase(std::unique(debug.constants.begin(), debug.constants.end()), debug.constants.end());
  return debug;
}

}  // namespace asmkit::linking
