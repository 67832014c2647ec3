#include "check/core0/labels.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace asmkit::core0::checking {

Labels::Labels(const Program& program, const Sources& sources)
    : program_(program), debug_(program.image.debug), owners_(debug_.symbols.size()) {
  for (const ImageSymbol& each : debug_.symbols) facts_.push_back({.stands_on = each.memory});
  count_uses();

  std::vector<std::size_t> by_data(debug_.symbols.size());
  std::iota(by_data.begin(), by_data.end(), std::size_t{0});
  const auto data_address = [this](std::size_t label) { return symbol(label).address.data; };
  std::ranges::stable_sort(by_data, {}, data_address);
  for (auto first = by_data.begin(); first != by_data.end();) {
    const Address address = data_address(*first);
    const auto end =
        std::find_if(first, by_data.end(), [&](std::size_t label) { return data_address(label) != address; });
    find_owners({&*first, static_cast<std::size_t>(end - first)}, sources);
    data_addresses_.push_back(address);
    first = end;
  }
}

void Labels::count_uses() {
  for (const LabelUse& use : debug_.label_uses) {
    LabelFacts& facts = facts_[use.symbol];
    facts.stands_on = use.stands_on;
    ++facts.uses[use.named];
    const Code* access = direct_access(use);
    if (access != nullptr) ++(access->info().id == Id::Read ? facts.reads : facts.writes);
    if (use.named != Memory::Data) continue;

    const LabelUse* first_value = use_at(Memory::Data, symbol(use.symbol).address.data);
    if (first_value != nullptr) facts.holds_address = true;
    if (access != nullptr && access->info().id == Id::Write && access - program_.codes.data() >= 2 &&
        use_at(Memory::Program, (access - 2)->address) != nullptr)
      facts.holds_address = true;
  }
}

/// The `%reserve` that comes right after the initialised data, found among the labels there.
Location Labels::first_reserve(std::span<const std::size_t> sharing) const {
  const auto section = std::ranges::find_if(debug_.sections, [this](const ImageSection& each) {
    return each.reserved && !each.dropped && each.extent.data.contains(program_.image.cells(Memory::Data));
  });
  for (const std::size_t label : sharing) {
    if (section != debug_.sections.end() && symbol(label).name == section->name)
      return symbol(label).location;
  }
  return {};
}

/// The word belongs to the last label before it in its file, but a label that stands on data beats one that
/// stands on code. If its file has no such label, we cannot tell, and each counts as the owner.
void Labels::find_owners(std::span<const std::size_t> sharing, const Sources& sources) {
  const Address address = symbol(sharing.front()).address.data;
  const ImageLine* word = debug_.line_at(Memory::Data, address);
  if (word == nullptr && address == program_.image.needed_cells(Memory::Data)) return;

  Location word_at = word != nullptr ? word->location : Location{};
  if (word == nullptr && address == program_.image.cells(Memory::Data)) word_at = first_reserve(sharing);
  const bool from_macro = sources.outside_macros(word_at) != word_at;
  word_at = sources.outside_macros(word_at);
  std::optional<std::size_t> owner;
  std::tuple<bool, std::uint32_t, Location> best;
  for (const std::size_t label : sharing) {
    const Location at = sources.outside_macros(symbol(label).location);
    if (!at.known() || !word_at.known() || sources.file_id(at) != sources.file_id(word_at) ||
        (at.offset > word_at.offset && sources.line(at) > sources.line(word_at)))
      continue;
    // Places do not tell the order of the labels that one macro defines.
    if (from_macro && sources.line(at) == sources.line(word_at)) owners_[label] = label;
    const auto rank = std::tuple(facts_[label].stands_on == Memory::Data, at.offset, symbol(label).location);
    if (owner && rank < best) continue;
    owner = label;
    best = rank;
  }
  for (const std::size_t label : sharing) {
    if (!owners_[label]) owners_[label] = owner.value_or(label);
  }
}

const LabelUse* Labels::use_at(Memory memory, Address address) const {
  const auto place = [](const LabelUse& use) { return std::pair(use.memory, use.address); };
  const auto found = std::ranges::lower_bound(debug_.label_uses, std::pair(memory, address), {}, place);
  return found != debug_.label_uses.end() && place(*found) == std::pair(memory, address) ? &*found : nullptr;
}

bool Labels::is_single_word(std::size_t label) const {
  const Address after = symbol(label).address.data + 1;
  return owners_[label] == label && (after == program_.image.needed_cells(Memory::Data) ||
                                     std::ranges::binary_search(data_addresses_, after));
}

const Code* Labels::direct_access(const LabelUse& use) const {
  if (use.memory != Memory::Program || use.named != Memory::Data || use.offset != 0) return nullptr;
  const Code* push = program_.at(use.address);
  if (push == nullptr || !push->info().has(Trait::PushesOperand) || push->operand_patched) return nullptr;
  const Code* next = program_.following(*push);
  return next != nullptr && (next->info().id == Id::Read || next->info().id == Id::Write) ? next : nullptr;
}

}  // namespace asmkit::core0::checking
