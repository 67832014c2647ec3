#pragma once

#include "asm/values.hpp"

namespace asmkit {

/// A directive, whose arguments are taken off one by one. Members throw Failure.
class DirectiveLine {
 public:
  /// `text` begins at the `%` and may go on past the line's end.
  DirectiveLine(Phrase text, Values& values);

  /// In lower case, with its `%`.
  [[nodiscard]] const std::string& directive() const { return directive_; }
  [[nodiscard]] Location location() const { return start_.location(); }
  [[nodiscard]] Scope& scope() const { return *start_.scope; }
  /// The text that follows the directive.
  [[nodiscard]] std::string_view following() const { return following_; }

  [[nodiscard]] bool at_end() const { return rest_.text.empty(); }
  /// Takes `c` if it comes next.
  bool take(char c);
  /// A C-like name, which may hold dots.
  Phrase name(std::string_view what);
  /// The same, but a macro's parameter gives the name that was passed for it.
  Phrase passed_name(std::string_view what);
  /// Anything up to a blank.
  Phrase word();
  Phrase all_the_rest();
  Value value();
  /// An expression that needs no addresses.
  std::int64_t number();
  [[nodiscard]] bool at_string() const;
  std::vector<StringUnit> string();
  /// Complains of whatever is left.
  void finish() const;
  [[nodiscard]] Location here() const { return rest_.location(); }

 private:
  Phrase advance(std::size_t count);
  [[nodiscard]] const Meaning* next_parameter() const;

  Values& values_;
  Phrase start_;
  Phrase rest_;
  std::string directive_;
  std::string_view following_;
};

}  // namespace asmkit
