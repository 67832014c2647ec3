#include "link/words/stack_names.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "object/stack_picture.hpp"

namespace asmkit::linking {

StackNames StackNames::at_entry() {
  StackNames names;
  names.counted_ = true;
  return names;
}

void StackNames::set(std::vector<Slot> slots) {
  slots_ = slots.empty() ? nullptr : std::make_shared<const std::vector<Slot>>(std::move(slots));
}

template <typename Predicate>
StackNames::Lost StackNames::remove_if(Predicate is_lost) {
  if (std::ranges::none_of(slots(), is_lost)) return {};
  Lost lost;
  std::vector<Slot> kept;
  for (const Slot& slot : slots()) is_lost(slot) ? lost.push_back(slot.name) : kept.push_back(slot);
  set(std::move(kept));
  return lost;
}

std::optional<std::int64_t> StackNames::depth_of(const WordNote& name) const {
  for (const Slot& slot : slots()) {
    if (same_name(*slot.name, name)) return height_ - 1 - slot.position;
  }
  return std::nullopt;
}

std::vector<NamedWord> StackNames::words() const {
  std::vector<NamedWord> named;
  for (const Slot& slot : slots())
    named.push_back({slot.name->name, static_cast<std::uint32_t>(
                                          std::min<std::int64_t>(height_ - 1 - slot.position, INT32_MAX))});
  std::ranges::stable_sort(named, {}, &NamedWord::depth);
  return named;
}

std::string StackNames::picture() const {
  std::int64_t next = slots().empty() ? height_ : slots()[0].position;
  const bool whole = counted_ && next >= 0;
  if (whole) next = 0;
  std::string text = whole ? "(" : "( ...";
  for (const Slot& slot : slots()) {
    text += slot.position < next ? "=" : unnamed_words(slot.position - next) + " ";
    text += printable(slot.name->name);
    next = slot.position + 1;
  }
  return text + unnamed_words(height_ - next) + " )";
}

StackNames::Lost StackNames::change(std::int64_t takes, std::int64_t leaves) {
  const std::int64_t untouched = height_ - takes;
  height_ = untouched + leaves;
  if (slots().empty() || slots().back().position < untouched) return {};
  return remove_if([untouched](const Slot& slot) { return slot.position >= untouched; });
}

StackNames::Lost StackNames::forget_all() {
  counted_ = false;
  return remove_if([](const Slot& /*slot*/) { return true; });
}

void StackNames::forget(const WordNote& name) {
  remove_if([&name](const Slot& slot) { return same_name(*slot.name, name); });
}

StackNames::Lost StackNames::give(const WordNote& name) {
  forget(name);
  const bool full = slots().size() == limits::live_word_names;
  Lost lost = full ? Lost{slots()[0].name} : Lost{};
  std::vector<Slot> all(slots().begin() + (full ? 1 : 0), slots().end());
  const std::int64_t position = height_ - 1 - name.depth;
  all.insert(std::ranges::upper_bound(all, position, {}, &Slot::position), {&name, position});
  set(std::move(all));
  return lost;
}

void StackNames::rotate(std::int64_t depth) {
  const std::int64_t from = height_ - 1 - depth;
  if (depth == 0 || slots().empty() || slots().back().position < from) return;
  std::vector<Slot> all(slots().begin(), slots().end());
  const auto moved = std::ranges::lower_bound(all, from, {}, &Slot::position);
  const auto above = std::ranges::upper_bound(all, from, {}, &Slot::position);
  for (Slot& slot : all) {
    if (slot.position >= from) slot.position = slot.position == from ? height_ - 1 : slot.position - 1;
  }
  std::rotate(moved, above, all.end());
  set(std::move(all));
}

StackNames::Lost StackNames::keep_common(const StackNames& other, bool& changed) {
  if (counted_ && (!other.counted_ || height_ != other.height_)) {
    counted_ = false;
    changed = true;
  }
  if (slots_ == other.slots_ && height_ == other.height_) return {};
  Lost lost =
      remove_if([&](const Slot& slot) { return other.depth_of(*slot.name) != height_ - 1 - slot.position; });
  changed = changed || !lost.empty();
  return lost;
}

}  // namespace asmkit::linking
