#pragma once

#include "asm/values.hpp"

namespace asmkit {

/// One directive, from whose line the arguments are taken one by one. A backslash at the end of the line
/// joins the next one to it. Members throw Failure.
class DirectiveLine {
 public:
  /// `text` begins at the `%` and may go on past the line's end.
  DirectiveLine(ScopedText text, Values& values);

  /// In lower case, with its `%`.
  [[nodiscard]] const std::string& directive() const { return directive_; }
  [[nodiscard]] Location location() const { return start_.location(); }
  /// Of the directive's name.
  [[nodiscard]] SourceRange range() const { return {location(), directive_.size()}; }
  [[nodiscard]] Scope& scope() const { return *start_.scope; }
  /// The text after the directive's line.
  [[nodiscard]] std::string_view following() const { return following_; }

  /// What has not been taken yet.
  [[nodiscard]] ScopedText rest() const { return rest_; }
  /// From `start` to the end of what was taken last.
  [[nodiscard]] SourceRange since(Location start) const;
  /// Ends the line early at a `;`, `//` or `/*` that can only be meant as a comment, and returns what it cut.
  std::optional<ScopedText> cut_at_foreign_comment();

  [[nodiscard]] bool at_end() const { return rest_.text.empty(); }
  /// Takes `c` if it comes next.
  bool take(char c);
  /// A C-like name, which may hold dots.
  ScopedText name(std::string_view what);
  /// The same, but for a macro's parameter it returns the name that was passed. It may be built from parts.
  ScopedText passed_name(std::string_view what);
  /// Anything up to a blank; or a built name in braces.
  ScopedText word();
  /// A word, or an expression in braces.
  ScopedText operand();
  /// One of a list that blanks or commas separate. Braces, brackets and quotes may hold those.
  ScopedText item(std::string_view what);
  /// Takes a `:vararg` parameter if one comes next, and is not the start of an expression.
  const LocalName* take_list();
  ScopedText all_the_rest();
  Value value();
  /// An expression whose value is needed at once, and so cannot use addresses.
  std::int64_t number();
  [[nodiscard]] bool at_string() const;
  std::vector<StringUnit> string();
  /// Takes a string without decoding it.
  ScopedText skip_string();
  /// Where the string that comes next was written: here, or at the use of a macro.
  [[nodiscard]] Location string_location() const;
  /// Fails if anything is left on the line.
  void finish() const;
  [[nodiscard]] Location here() const { return rest_.location(); }

 private:
  [[nodiscard]] bool may_continue() const;
  void join_lines();
  ScopedText advance(std::size_t count);
  /// Null unless the next word is a parameter that was given plain text.
  [[nodiscard]] const LocalName* next_parameter() const;

  Values& values_;
  ScopedText start_;
  ScopedText rest_;
  std::string directive_;
  std::string_view following_;
  /// The offset in the file.
  std::uint32_t taken_end_ = 0;
};

}  // namespace asmkit
