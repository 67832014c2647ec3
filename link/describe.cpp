#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "link/targets.hpp"

// Turns the linker's state into an image's debug information, with final addresses in place of offsets.

namespace asmkit::linking {
namespace {

void add_lines(const InputSection& section, Memory memory, std::vector<ImageLine>& out) {
  const std::vector<Line>& lines = section.stored->chunks[memory].lines;
  const Placement& placement = section.placement[memory];
  Address start = lines.empty() ? 0 : placement.address_of(lines[0].offset);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Address end =
        i + 1 < lines.size() ? placement.address_of(lines[i + 1].offset) : placement.extent.end();
    if (end > start) out.push_back({{start, end - start}, lines[i].content, lines[i].location});
    start = end;
  }
}

/// The size of a dropped section. It has no addresses, so only its fills of a fixed length count.
Address dropped_cells(const InputSection& section, Memory memory) {
  Address cells = section.input->object->cells(*section.stored, memory);
  for (const Gap& gap : section.stored->chunks[memory].gaps) {
    cells += (gap.kind == GapKind::Fill ? static_cast<Address>(gap.amount.number) : 0) - 1;
  }
  return cells;
}

void add_section(const Context& context, const InputSection& section, DebugInfo& debug) {
  ImageSection described{
      section.stored->name, section.input->object->name, {}, section.stored->retention, !section.live};
  for (const Memory memory : all_memories) {
    described.extent[memory] =
        section.live ? section.placement[memory].extent : Extent{0, dropped_cells(section, memory)};
  }
  described.reserved = section.stored->reserved;
  if (described.extent.program.size == 0 && described.extent.data.size == 0) return;
  if (context.options.gc_sections && section.live) {
    const KeepReason& reason = section.kept_because;
    described.kept_because =
        std::string(reason.text) + (reason.other == nullptr ? "" : " " + title_of(*reason.other));
  }
  debug.sections.push_back(std::move(described));
}

void add_taken_addresses(const Context& context, const InputSection& section, std::vector<Address>& out) {
  const InputObject& input = *section.input;
  for (const Memory memory : all_memories) {
    const Chunk& chunk = section.stored->chunks[memory];
    for (const Fixup& fixup : chunk.fixups) {
      const bool operand = context.isa.relax != nullptr && context.isa.field(fixup.field).position > 0;
      if (operand &&
          context.isa.relax->inspect(context.isa, chunk.octets[fixup.offset]).use != AddressUse::None)
        continue;
      input.for_each_label(fixup.value, [&](const Definition& label, Memory named) {
        if (named == Memory::Program) out.push_back(label.address(named));
      });
    }
  }
}

void add_test_directives(const Context& context, const InputSection& section, DebugInfo& debug) {
  for (const TestDirective& directive : section.stored->test_directives) {
    std::vector<std::int64_t> values;
    for (const Value& value : directive.values) {
      const Evaluated result = section.input->evaluate(value);
      if (!result.ok() && result.problem != no_address)
        context.diagnostics.error(ErrorCode::Arithmetic, directive.location, std::string(result.problem));
      values.push_back(result.value);
    }
    debug.test_directives.push_back({directive.action, section.placement.program.address_of(directive.offset),
                                     std::move(values), directive.text, directive.location});
  }
}

void add_routine_and_names(const InputSection& section, DebugInfo& debug) {
  const Placement& placement = section.placement.program;
  if (section.stored->is_routine)
    debug.routines.push_back({section.stored->name, placement.extent, section.stored->location});
  for (const WordNames::At& at : section.word_names) {
    const bool at_end = at.address == section.stored->chunks.program.octets.size();
    (at_end ? debug.word_names.ends : debug.word_names.instructions)
        .push_back({placement.address_of(static_cast<Offset>(at.address)), at.stack});
  }
}

/// Takes only the stacks that live sections have.
void add_named_stacks(const Context& context, WordNames& names) {
  std::vector<std::optional<std::uint32_t>> numbers(context.named_stacks.size());
  for (std::vector<WordNames::At>* places : {&names.instructions, &names.ends}) {
    std::ranges::stable_sort(*places, {}, &WordNames::At::address);
    for (WordNames::At& at : *places) {
      std::optional<std::uint32_t>& number = numbers[at.stack];
      if (!number) {
        number = static_cast<std::uint32_t>(names.stacks.size());
        names.stacks.push_back(context.named_stacks[at.stack]);
      }
      at.stack = *number;
    }
  }
}

void add_targets(const Context& context, DebugInfo& debug) {
  TargetLists lists(context);
  std::unordered_map<const std::vector<Definition>*, std::size_t> numbers;
  for (const InputObject& input : context.inputs) {
    for (const Annotation& target : input.object->annotations) {
      const InputSection& section = input.sections[index_of(target.section)];
      if (target.kind != AnnotationKind::Target || !section.live) continue;
      const std::vector<Definition>& labels = lists.of(input, target);
      const auto [entry, fresh] = numbers.try_emplace(&labels, debug.target_lists.size());
      debug.targets.push_back({section.placement.program.address_of(target.offset), entry->second});
      if (!fresh) continue;
      std::vector<Address>& addresses = debug.target_lists.emplace_back();
      // A label that was dropped is no target, as nothing can have its address.
      for (const Definition& label : labels) {
        if (label.section->live) addresses.push_back(label.address(Memory::Program));
      }
    }
  }
  std::ranges::stable_sort(debug.targets, {}, &ImageTarget::address);
}

auto order_of(const ImageSymbol& symbol) {
  return std::tuple(symbol.address.program, symbol.address.data, symbol.location.offset,
                    symbol.location.origin);
}

/// `debug.symbols` are in order.
void add_label_uses(const Context& context, const InputSection& section, Memory memory, DebugInfo& debug) {
  const InputObject& input = *section.input;
  const Chunk& chunk = section.stored->chunks[memory];
  for (const Fixup& fixup : chunk.fixups) {
    std::size_t count = 0;
    const Definition* label = nullptr;
    Memory named{};
    input.for_each_label(fixup.value, [&](const Definition& found, Memory in) {
      ++count;
      label = &found;
      named = in;
    });
    if (count != 1 || !label->section->live || label->symbol->binding == Binding::Anonymous) continue;
    const bool is_jump =
        context.isa.field(fixup.field).position > 0 &&
        context.isa.relax->inspect(context.isa, chunk.octets[fixup.offset]).use != AddressUse::None;
    if (is_jump && named == Memory::Program && label->symbol->memory == Memory::Program) continue;
    if (input.memory_addressed_by(fixup.value) != named) continue;
    const ImageSymbol wanted{.name = {},
                             .address = {label->address(Memory::Program), label->address(Memory::Data)},
                             .location = label->symbol->location};
    const auto symbol = std::ranges::lower_bound(debug.symbols, order_of(wanted), {}, order_of);
    if (symbol == debug.symbols.end() || order_of(*symbol) != order_of(wanted)) continue;
    const Address offset = static_cast<Address>(input.evaluate(fixup.value).value) - wanted.address[named];
    debug.label_uses.push_back({memory, section.placement[memory].address_of(fixup.offset),
                                static_cast<std::size_t>(symbol - debug.symbols.begin()), named,
                                static_cast<std::int64_t>(offset), label->symbol->memory});
  }
}

void add_label_uses(const Context& context, DebugInfo& debug) {
  if (context.isa.relax == nullptr) return;
  for (const Memory memory : all_memories) {
    for (const InputSection* section : context.order) add_label_uses(context, *section, memory, debug);
  }
  std::ranges::stable_sort(debug.label_uses, {},
                           [](const LabelUse& use) { return std::pair(use.memory, use.address); });
}

void add_names(const InputObject& input, const std::unordered_set<const Symbol*>& routines,
               DebugInfo& debug) {
  std::ranges::copy(input.object->constants, std::back_inserter(debug.constants));
  for (std::size_t i = 0; i < input.definitions.size(); ++i) {
    const Symbol& symbol = input.object->symbols[i];
    const Definition& found = input.definitions[i];
    if (symbol.weak && (found.symbol != &symbol || symbol.binding == Binding::Local)) {
      const InputSection& home = input.sections[index_of(symbol.section)];
      if (home.live)
        debug.replaced_addresses.push_back(home.placement.program.address_of(symbol.offset.program));
    }
    if (found.symbol != &symbol || !found.section->live || symbol.binding == Binding::Anonymous) continue;
    debug.symbols.push_back({symbol.name,
                             {found.address(Memory::Program), found.address(Memory::Data)},
                             symbol.binding,
                             routines.contains(&symbol) ? Memory::Program : symbol.memory,
                             symbol.location});
  }
  for (const Annotation& note : input.object->annotations) {
    const InputSection& section = input.sections[index_of(note.section)];
    if (!section.live || note.kind == AnnotationKind::Target) continue;
    debug.annotations.push_back(
        {note.kind, section.placement.program.address_of(note.offset), note.text, note.location});
  }
}

/// `debug.lines` are in order of address.
void mark_unresolved(const Context& context, DebugInfo& debug) {
  for (const Memory memory : all_memories) {
    std::vector<ImageLine>& lines = debug.lines[memory];
    for (const Address address : context.unresolved[memory]) {
      if (const ImageLine* line = debug.line_at(memory, address))
        lines[static_cast<std::size_t>(line - lines.data())].unresolved = true;
    }
  }
}

}  // namespace

DebugInfo describe(const Context& context) {
  DebugInfo debug;
  for (const InputSection* section : context.order) {
    add_section(context, *section, debug);
    add_test_directives(context, *section, debug);
    add_routine_and_names(*section, debug);
    add_taken_addresses(context, *section, debug.taken_addresses);
    for (const Memory memory : all_memories) {
      if (context.isa.memories[memory].loaded && !section->stored->reserved)
        add_lines(*section, memory, debug.lines[memory]);
    }
  }
  const std::unordered_set<const Symbol*> routines = routines_behind_data(context);
  for (const InputObject& input : context.inputs) {
    add_names(input, routines, debug);
    for (const InputSection& section : input.sections) {
      if (!section.live && !input.is_stop_code) add_section(context, section, debug);
    }
  }
  std::ranges::stable_sort(debug.symbols, {}, order_of);
  add_label_uses(context, debug);
  add_targets(context, debug);
  for (const Memory memory : all_memories) {
    const auto start = [](const ImageLine& line) { return line.extent.start; };
    if (!std::ranges::is_sorted(debug.lines[memory], {}, start))
      std::ranges::stable_sort(debug.lines[memory], {}, start);
  }
  mark_unresolved(context, debug);
  add_named_stacks(context, debug.word_names);
  std::ranges::stable_sort(debug.routines, {},
                           [](const ImageRoutine& routine) { return routine.extent.start; });
  for (const UnrelaxedCells& cells : context.unrelaxed) {
    const Placement& placement = cells.section->placement.program;
    const Address start = placement.address_of(cells.first);
    debug.kept_sizes.push_back(
        {{start, placement.address_of(cells.end) - start}, cells.reason, cells.location});
  }
  std::ranges::sort(debug.taken_addresses);
  std::ranges::sort(debug.constants, {},
                    [](const NamedValue& each) { return std::pair(each.name, each.value); });
  debug.constants.erase(std::unique(debug.constants.begin(), debug.constants.end()), debug.constants.end());
  return debug;
}

}  // namespace asmkit::linking
