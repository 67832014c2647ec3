#include "link/targets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit::linking {

std::unordered_set<const Symbol*> routines_behind_data(const Context& context) {
  std::unordered_set<const Symbol*> routines;
  for (const InputSection* section : context.order) {
    for_each_expression(*section->stored, [&](TermRange range, Location /*at*/) {
      section->input->for_each_label(range, [&](const Definition& label, Memory memory) {
        if (memory == Memory::Program && label.symbol->memory == Memory::Data) routines.insert(label.symbol);
      });
    });
  }
  return routines;
}

const std::vector<Definition>& TargetLists::of(const InputObject& input, const Annotation& target) {
  Definition label;
  input.for_each_label(target.label, [&](const Definition& found, Memory /*memory*/) { label = found; });
  const auto [entry, fresh] = lists_.try_emplace(label.symbol);
  if (!fresh || label.symbol == nullptr) return entry->second;
  if (label.symbol->memory == Memory::Data && !routines_) routines_ = routines_behind_data(context_);
  const bool is_table = label.symbol->memory == Memory::Data && !routines_->contains(label.symbol);
  return entry->second = is_table ? entries_of(label) : std::vector{label};
}

std::vector<Definition> TargetLists::entries_of(const Definition& table) {
  const InputObject& home = *table.section->input;
  const auto [entry, fresh] = data_labels_.try_emplace(home.object);
  auto& labels = entry->second;
  if (fresh) {
    for (const Symbol& symbol : home.object->symbols) {
      if (symbol.defined() && symbol.memory == Memory::Data && symbol.binding != Binding::Anonymous)
        labels.emplace_back(symbol.section, symbol.offset.data);
    }
    std::ranges::sort(labels);
  }
  const auto next = std::ranges::upper_bound(labels, std::pair(table.symbol->section, table.offset.data));
  const Offset end = next != labels.end() && next->first == table.symbol->section ? next->second : UINT32_MAX;

  std::vector<Definition> entries;
  const std::vector<Fixup>& fixups = table.section->stored->chunks.data.fixups;
  for (auto word = std::ranges::lower_bound(fixups, table.offset.data, {}, &Fixup::offset);
       word != fixups.end() && word->offset < end; ++word) {
    // In a distance such as `.case - .base`, the first label is the target.
    bool first = true;
    home.for_each_label(word->value, [&](const Definition& label, Memory memory) {
      if (memory == Memory::Program && std::exchange(first, false)) entries.push_back(label);
    });
  }
  return entries;
}

void check_targets(Context& context) {
  if (context.diagnostics.failed()) return;  // an undefined entry would make a table look empty
  TargetLists lists(context);
  for (const InputObject& input : context.inputs) {
    for (const Annotation& target : input.object->annotations) {
      if (target.kind != AnnotationKind::Target || !input.sections[index_of(target.section)].live ||
          !lists.of(input, target).empty())
        continue;
      context.diagnostics
          .error(ErrorCode::Type, target.location,
                 fmt::format("%targets names {}, which labels data that holds no program address",
                             quote(target.text)))
          .hint("name a %table, or the routines themselves");
    }
  }
}

}  // namespace asmkit::linking
