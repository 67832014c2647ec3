#pragma once

#include <set>
#include <string>

#include "asm/assembler.hpp"

namespace asmkit {

/// After an error an assembler may have to leave text out: a missing include, a declaration that it cannot
/// parse. The names which that text would have defined are then unknown, and each use of one would be another
/// error. This class remembers what may have been lost, so that those errors can be held back.
class LostNames {
 public:
  explicit LostNames(const AssembleJob& job) : sources_(job.sources), diagnostics_(job.diagnostics) {}

  /// Any word of `text` may be a name that it defines.
  void add_words_of(std::string_view text);
  /// For text that cannot be seen at all.
  void add_everything() { everything_ = true; }

  // These are false until an error has been reported, so holding errors back never lets a build succeed.
  [[nodiscard]] bool includes_everything() const { return everything_ && diagnostics_.failed(); }
  [[nodiscard]] bool includes(std::string_view name) const;
  /// Whether the failure could be a mere result of the loss.
  [[nodiscard]] bool explains(const Failure& failure) const;

  /// Whether to look for a similar name to suggest. The search reads every name, so it must be rare.
  [[nodiscard]] bool deserves_hint(std::string_view name) const {
    return diagnostics_.error_count() < limits::errors_shown && !includes(name);
  }
  /// Keeps the linker from reporting the lost names as undefined.
  void hide_from_linker(Object& object) const;

 private:
  const Sources& sources_;
  const Diagnostics& diagnostics_;
  std::set<std::string, std::less<>> words_;
  bool everything_ = false;
};

}  // namespace asmkit
