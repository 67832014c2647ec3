#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "tools/lsp/diagnostics.hpp"
#include "tools/lsp/requests.hpp"

// A hint says what to write, and its message quotes what is wrong. A quick fix puts the one for the other.

namespace asmkit::lsp {
namespace {

/// Each `*` is something to write in place of what the message quotes. The first pattern that fits counts.
constexpr auto replacing_hints = std::to_array<std::string_view>({
    "did you mean '*'?",
    "a comment begins with '*'",
    "if the number is meant, write *",
    "for the label, write *, * or *; for the number, write *",
    "for the label, write * or *; for the number, write *",
    "to call that label write *; to push its address, * or *",
    "write * to push the constant, or rename it",
    "a label is expected here; for the constant, write *",
    "a label is expected here; for the number, write *",
});
/// The `*` is a line to put at the top of the file.
constexpr std::string_view including_hint = "the standard library needs *";

/// What stands for each `*`. Empty if `hint` is not of this pattern.
std::vector<std::string_view> match_hint(std::string_view pattern, std::string_view hint) {
  const std::vector<std::string_view> fixed = split(pattern, '*');
  if (!hint.starts_with(fixed.front()) || !hint.substr(fixed.front().size()).ends_with(fixed.back()))
    return {};
  hint = hint.substr(fixed.front().size(), hint.size() - fixed.front().size() - fixed.back().size());
  std::vector<std::string_view> found;
  for (std::size_t i = 1; i + 1 < fixed.size(); ++i) {
    const std::size_t end = hint.find(fixed[i]);
    if (end == std::string_view::npos) return {};
    found.push_back(hint.substr(0, end));
    hint.remove_prefix(end + fixed[i].size());
  }
  found.push_back(hint);
  return found;
}

/// Empty if it quotes nothing.
std::string_view first_quoted(std::string_view message) {
  const std::vector<std::string_view> parts = split(message, '\'');
  return parts.size() < 3 ? "" : parts[1];
}

/// Where `word` stands whole in `text`, in any letter case.
std::optional<std::string_view> find_word(std::string_view text, std::string_view word) {
  if (word.empty()) return std::nullopt;
  const std::string lower = to_lower(text);
  const std::string wanted = to_lower(word);
  for (std::size_t at = lower.find(wanted); at != std::string::npos; at = lower.find(wanted, at + 1)) {
    const std::size_t end = at + word.size();
    const bool begins = at == 0 || !is_name_character(word.front()) || !is_name_character(text[at - 1]);
    const bool ends = end == text.size() || !is_name_character(word.back()) || !is_name_character(text[end]);
    if (begins && ends) return text.substr(at, word.size());
  }
  return std::nullopt;
}

/// A message may give a name with its package or type, which the source leaves out. This cuts both to the
/// words in which they differ.
void keep_difference(std::string_view& wrong, std::string_view& right) {
  auto start = static_cast<std::size_t>(std::ranges::mismatch(wrong, right).in1 - wrong.begin());
  while (start > 0 && is_name_character(wrong[start - 1])) --start;
  wrong.remove_prefix(start);
  right.remove_prefix(start);
  auto end = static_cast<std::size_t>(
      std::mismatch(wrong.rbegin(), wrong.rend(), right.rbegin(), right.rend()).first - wrong.rbegin());
  while (end > 0 && is_name_character(wrong[wrong.size() - end])) --end;
  wrong.remove_suffix(end);
  right.remove_suffix(end);
}

class FixMaker {
 public:
  FixMaker(const Query& query, const ShownDiagnostic& shown, Span span, Json& fixes)
      : query_(query), file_(query.file.text), shown_(shown), span_(span), fixes_(fixes) {}

  void add_fixes() {
    const Diagnostic& diagnostic = *shown_.diagnostic;
    for (const std::string_view pattern : replacing_hints) {
      const std::vector<std::string_view> choices = match_hint(pattern, diagnostic.advice);
      for (const std::string_view right : choices) replace(first_quoted(diagnostic.message), right);
      if (!choices.empty()) break;
    }
    for (const std::string_view line : match_hint(including_hint, diagnostic.advice)) insert_line(0, line);
    const Warning* warning = std::get_if<Warning>(&diagnostic.code);
    if (warning != nullptr && !all_warnings[index_of(*warning)].on_by_default &&
        query_.lexicon.find("%allow") != nullptr)
      insert_line(span_.start, fmt::format("%allow {}", name_of(*warning)));
  }

 private:
  void add(const std::string& title, Span span, std::string_view text) {
    Json changes;
    changes[file_.uri()].push_back(file_.edit(span, text));
    fixes_.push_back({{"title", title},
                      {"kind", "quickfix"},
                      {"diagnostics", Json::array({diagnostic_json(query_.program, shown_)})},
                      {"edit", {{"changes", std::move(changes)}}}});
  }

  void replace(std::string_view wrong, std::string_view right) {
    // Code may follow a comment that has an end of its own.
    if (wrong == "(" || wrong == "/*") return;
    // A message may quote a whole statement, of which only the first word is wrong.
    if (right.find(' ') == std::string_view::npos) wrong = wrong.substr(0, wrong.find(' '));
    const std::string_view rest = file_.text({span_.start, file_.line_around(span_.start).end});
    std::optional<std::string_view> found = find_word(rest, wrong);
    if (!found) {
      keep_difference(wrong, right);
      found = find_word(rest, wrong);
    }
    if (found) add(fmt::format("Change {} to {}", quote(*found), quote(right)), file_.span_of(*found), right);
  }

  /// Above the line that has `offset`, and indented as that is.
  void insert_line(std::uint32_t offset, std::string_view text) {
    const Span line = file_.line_around(offset);
    const std::string_view indent = file_.text(line).substr(0, file_.text(line).find_first_not_of(" \t"));
    const Document& document = *query_.documents.find(query_.documents.key_of_uri(file_.uri()));
    const std::string_view line_end = document.text.find("\r\n") == std::string::npos ? "\n" : "\r\n";
    add(fmt::format("Add {}", text), {line.start, line.start}, fmt::format("{}{}{}", indent, text, line_end));
  }

  const Query& query_;
  const EditorFile& file_;
  const ShownDiagnostic& shown_;
  Span span_;
  Json& fixes_;
};

}  // namespace

Json quick_fixes(const Query& query) {
  // Editors send the cursor or the selection. A fix is offered anywhere on its line.
  const Span asked = query.range();
  const Span lines{query.file.text.line_around(asked.start).start,
                   query.file.text.line_around(asked.end).end};
  Json fixes = Json::array();
  std::set<std::pair<Span, std::string_view>> seen;
  for (const ShownDiagnostic& shown : shown_diagnostics(query.program)) {
    if (shown.place && shown.place->file == &query.file && lines.touches(shown.place->span.start) &&
        seen.emplace(shown.place->span, shown.diagnostic->message).second)
      FixMaker(query, shown, shown.place->span, fixes).add_fixes();
  }
  return fixes;
}

}  // namespace asmkit::lsp
