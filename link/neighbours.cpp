#include "link/neighbours.hpp"

#include <algorithm>

namespace asmkit::linking {

Neighbours::Neighbours(const Context& context) : rows_(context.order.size()) {
  for (const Memory memory : all_memories) link_up(context, memory);
  for (const InputObject& input : context.inputs) read_labels(input);
}

void Neighbours::link_up(const Context& context, Memory memory) {
  InputSection* nearest = nullptr;
  const auto pass = [&](InputSection* section) -> InputSection* {
    if (section->stored->reserved) return nullptr;
    InputSection* neighbour = nearest != nullptr && written_together(*nearest, *section) ? nearest : nullptr;
    if (section->has_cells(memory)) nearest = section;
    return neighbour;
  };
  for (InputSection* section : context.order) rows_[section->position][memory].before = pass(section);
  nearest = nullptr;
  for (std::size_t i = context.order.size(); i-- > 0;) rows_[i][memory].after = pass(context.order[i]);
}

void Neighbours::read_labels(const InputObject& input) {
  for (const Symbol& symbol : input.object->symbols) {
    if (!symbol.defined() || symbol.binding == Binding::Anonymous) continue;
    const InputSection& section = input.sections[index_of(symbol.section)];
    if (section.position >= rows_.size()) continue;
    for (const Memory memory : all_memories) {
      if (symbol.offset[memory] != 0) continue;
      Naming& naming = rows_[section.position][memory].naming;
      naming = std::max(naming, symbol.memory == memory ? Naming::Own : Naming::Incidental);
    }
  }
}

}  // namespace asmkit::linking
