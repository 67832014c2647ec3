#pragma once

#include <optional>
#include <string_view>

#include "base/diagnostics.hpp"

namespace asmkit {

/// A comment in the style of another language. Read as code, each of its words would be an error, so an
/// assembler that cannot make sense of some text asks whether it is one, and then skips it whole.
struct ForeignComment {
  /// How it begins, such as `;` or `/*`.
  std::string_view mark;
  /// All of it, from the mark on.
  std::string_view text;
  /// It needs an end mark and has none, so it has taken all the text that there was.
  bool unclosed = false;
  /// The mark is also a well-known operator, such as Forth's `@`, so after code it is probably no comment.
  bool doubtful = false;

  /// `own_mark` is how the language at hand begins a comment.
  [[nodiscard]] Failure failure(Location at, std::string_view own_mark) const;
};

/// The comment that `text` begins with, in any well-known language.
std::optional<ForeignComment> foreign_comment_at(std::string_view text);

/// The position of the first `;`, `//` or `/*` outside quotes, or npos. These are the marks that people put
/// straight after code.
std::size_t find_trailing_comment(std::string_view text);

/// "a comment begins with '#'".
std::string comment_hint(std::string_view own_mark);

}  // namespace asmkit
