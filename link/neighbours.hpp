#pragma once

#include "link/context.hpp"

namespace asmkit::linking {

/// How the first cells of a section, in one memory, are named.
enum class Naming : std::uint8_t {
  /// By no label, so that the program can only come to them from what precedes them.
  None,
  /// Only by a label that is used for the other memory. Every label has an address in both.
  Incidental,
  Own,
};

/// Which sections lie next to which in each memory. A section has neighbours only among those that were
/// `written_together` with it, and only those with cells in that memory count. A reserved section has none.
class Neighbours {
 public:
  explicit Neighbours(const Context& context);

  [[nodiscard]] InputSection* before(const InputSection& section, Memory memory) const {
    return rows_[section.position][memory].before;
  }
  [[nodiscard]] InputSection* after(const InputSection& section, Memory memory) const {
    return rows_[section.position][memory].after;
  }
  [[nodiscard]] Naming naming(const InputSection& section, Memory memory) const {
    return rows_[section.position][memory].naming;
  }

 private:
  struct Row {
    InputSection* before = nullptr;
    InputSection* after = nullptr;
    Naming naming = Naming::None;
  };

  void link_up(const Context& context, Memory memory);
  void read_labels(const InputObject& input);

  /// By position.
  std::vector<PerMemory<Row>> rows_;
};

}  // namespace asmkit::linking
