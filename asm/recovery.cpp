#include <fmt/format.h>

#include <algorithm>

#include "asm/assembly.hpp"

// One mistake should give one error, and should not hide the rest of the file. So the assembler goes on after
// every error short of a limit, and the functions here keep it from reporting the same mistake again.

namespace asmkit {
namespace {

/// Enough to see how a line begins, without making each error on a very long line slow.
constexpr std::size_t longest_look_back = 200;

std::string_view line_before(ScopedText token) {
  const std::size_t reach =
      std::min(static_cast<std::size_t>(token.text.data() - token.scope->text_start), longest_look_back);
  const std::string_view before(token.text.data() - reach, reach);
  return before.substr(before.rfind('\n') + 1);
}

/// Where a comment begins in `add;` or `5//`, or npos. In `calli:;` and `.;` the mark is a label's name.
std::size_t mark_within(std::string_view token) {
  const std::size_t mark = find_trailing_comment(token);
  if (mark == std::string_view::npos || mark == 0 || token.starts_with("$\"")) return std::string_view::npos;
  return token.substr(mark - 1, 1).find_first_of(":.$,") == 0 ? std::string_view::npos : mark;
}

/// Some comment marks are valid here: `--` is an anonymous label, and `calli:f;` calls the label `f;`.
std::string_view accepted_comment_mark(std::string_view line) {
  for (const std::string_view word : words_of(line)) {
    if (word == "--") return word;
    if (const std::size_t mark = mark_within(word); mark != std::string_view::npos)
      return word.substr(mark, word[mark] == ';' ? 1 : 2);
  }
  return {};
}

std::size_t indentation_of(std::string_view line) {
  return std::min(line.find_first_not_of(" \t"), line.size());
}

/// A backslash with nothing after it but a true comment.
bool is_continuation(const ForeignComment& comment) {
  const std::string_view after = trim(comment.text.substr(comment.mark.size()));
  return comment.mark == "\\" && (after.empty() || after.starts_with('#'));
}

}  // namespace

void Assembly::report(const Failure& failure) {
  const Location at = failure.range.start;
  const bool muted = at.origin == muted_.start.origin && at.offset >= muted_.start.offset &&
                     at.offset < muted_.start.offset + muted_.length;
  if (muted || lost.explains(failure)) {
    ++failures_held_back_;
    return;
  }
  job.diagnostics.report(failure);
  if (job.diagnostics.full()) throw Abandoned{};
}

void Assembly::abandon_at_limit(Location at, std::string message, std::string hint) {
  job.diagnostics.error(ErrorCode::Limit, at, std::move(message)).hint(std::move(hint));
  throw Abandoned{};
}

void Assembly::recover(const Failure& failure, ScopedText token, std::string_view text) {
  const ScopedText onward =
      token.with(text.substr(static_cast<std::size_t>(token.text.data() - text.data())));
  std::size_t start = 0;
  std::optional<ForeignComment> comment = foreign_comment_at(onward.text);
  if (comment && comment->doubtful && !trim(line_before(token)).empty()) comment.reset();
  if (!comment && (start = mark_within(token.text)) != std::string_view::npos)
    comment = foreign_comment_at(onward.text.substr(start));
  if (comment) {
    const Location at = onward.after(start).location();
    report(is_continuation(*comment)
               ? Failure(ErrorCode::Syntax, SourceRange(at, 1),
                         "only a directive can continue on the next line",
                         "keep a macro's arguments on one line; other code needs no '\\' to go on")
               : comment->failure(at, "#"));
    if (comment->unclosed) lose(onward);
    lost.add_words_of(token.text.substr(0, start));
    throw Resume{onward.text.substr(start + comment->text.size())};
  }
  if (failure.code != ErrorCode::UnknownWord || lost.explains(failure)) return report(failure);

  const std::string_view before = line_before(token);
  const std::string_view mark = accepted_comment_mark(before);
  Failure shown = failure;
  if (!mark.empty()) {
    shown.hint = comment_hint("#") + ", not " + quote(mark) +
                 (failure.hint.empty() ? "" : "; otherwise, " + failure.hint);
    for (const std::string_view word : words_of(before)) {
      if (word.find(mark) == std::string_view::npos) continue;
      const std::string_view label = word.substr(word.find_first_of(":.$") + 1);
      lost.add_words_of(label);
    }
  }
  report(shown);
  // The other words of a comment, or of text in quotes, are unknown for the same reason.
  if (!mark.empty() || token.text.starts_with('"'))
    muted_ = onward.with(onward.text.substr(0, onward.text.find('\n'))).range();
  // The name may be a mistyped macro, which would have made labels of its arguments.
  if (const std::size_t colon = token.text.find(':'); colon != std::string_view::npos)
    lost.add_words_of(token.text.substr(colon + 1));
}

void Assembly::drop_foreign_comment(DirectiveLine& line, Reading& reading) {
  const std::optional<ScopedText> start = line.cut_at_foreign_comment();
  if (!start) return;
  const char* const end = reading.rest.text.data() + reading.rest.text.size();
  const std::string_view onward(start->text.data(), static_cast<std::size_t>(end - start->text.data()));
  const std::optional<ForeignComment> comment = foreign_comment_at(onward);
  if (!comment) return;
  report(comment->failure(start->location(), "#"));
  if (comment->text.size() > start->text.size() && !comment->unclosed)
    reading.rest.text = onward.substr(comment->text.size());
}

void Assembly::lose(ScopedText text) {
  lost.add_words_of(text.text);
  while (!(text.text = dialect_->skip(text.text)).empty()) {
    const DirectiveLine line(text, values);
    if (line.directive() == "%include") lost.add_everything();
    text.text = line.following();
  }
}

std::string_view Assembly::indented_under(const DirectiveLine& line, std::string_view text) const {
  const std::size_t own =
      indentation_of(job.sources.file(line.location()).line_text(job.sources.line(line.location())));
  std::size_t end = 0;
  for (std::size_t start = text.find('\n'); start < text.size();) {
    const std::size_t next = std::min(text.find('\n', start + 1), text.size());
    const std::string_view each = text.substr(start + 1, next - start - 1);
    if (const std::string_view code = trim(each); !code.empty() && code[0] != '#') {
      if (indentation_of(each) <= own) break;
      end = next;
    }
    start = next;
  }
  return text.substr(0, end);
}

}  // namespace asmkit
