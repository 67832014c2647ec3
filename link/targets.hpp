#pragma once

#include <unordered_map>
#include <unordered_set>

#include "link/context.hpp"

namespace asmkit::linking {

/// The labels that are followed by data but name code, since their program address is used. A Forth word
/// that begins with its dictionary header is one.
std::unordered_set<const Symbol*> routines_behind_data(const Context& context);

/// Turns the names in `%targets` into the labels that they stand for. It needs no addresses.
class TargetLists {
 public:
  explicit TargetLists(const Context& context) : context_(context) {}

  /// For a label of code, that label. For a label of data, each label whose program address stands in the
  /// words from there to the next data label. Empty if the name is undefined. One name always gives the same
  /// list, which lives as long as this object.
  const std::vector<Definition>& of(const InputObject& input, const Annotation& target);

 private:
  std::vector<Definition> entries_of(const Definition& table);

  const Context& context_;
  std::optional<std::unordered_set<const Symbol*>> routines_;
  /// The sections and offsets of each object's data labels, in order.
  std::unordered_map<const Object*, std::vector<std::pair<SectionId, Offset>>> data_labels_;
  std::unordered_map<const Symbol*, std::vector<Definition>> lists_;
};

}  // namespace asmkit::linking
