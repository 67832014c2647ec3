#include "asm/foreign_comment.hpp"

#include <algorithm>
#include <array>

#include "asm/token_rules.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

struct CommentStyle {
  std::string_view mark;
  /// Empty if the comment ends with its line.
  std::string_view end_mark{};
  /// The mark could also begin a mistyped word, so it counts only if a blank follows.
  bool needs_blank = false;
  bool doubtful = false;
};

constexpr auto comment_styles = std::to_array<CommentStyle>({
    {";"},
    {"//"},
    {"#"},
    {"--"},
    {"/*", "*/"},
    {"(*", "*)"},
    {"<!--", "-->"},
    {R"(""")", R"(""")"},
    {"\\", "", true},
    {"(", "", true},
    {"%", "", true},
    {"%%", "", true},
    {"@", "", true, true},
    {"!", "", true, true},
    {"*", "", true, true},
    {"'", "", true},
    {"REM", "", true},
    {"rem", "", true},
});

bool begins_with_blank(std::string_view text) {
  return text.empty() || text[0] == ' ' || text[0] == '\t' || text[0] == '\n';
}

}  // namespace

std::string comment_hint(std::string_view own_mark) { return "a comment begins with " + quote(own_mark); }

Failure ForeignComment::failure(Location at, std::string_view own_mark) const {
  return {ErrorCode::Syntax, SourceRange(at, mark.size()), quote(mark) + " does not begin a comment",
          comment_hint(own_mark)};
}

std::optional<ForeignComment> foreign_comment_at(std::string_view text) {
  for (const CommentStyle& style : comment_styles) {
    if (!text.starts_with(style.mark)) continue;
    if (style.needs_blank && !begins_with_blank(text.substr(style.mark.size()))) continue;
    if (!style.end_mark.empty()) {
      const std::size_t end = text.find(style.end_mark, style.mark.size());
      if (end == std::string_view::npos) return ForeignComment{style.mark, text, true};
      return ForeignComment{style.mark, text.substr(0, end + style.end_mark.size())};
    }
    // Code may follow Forth's `( a -- b )` on its line.
    const std::size_t end = text.find_first_of(style.mark == "(" ? ")\n" : "\n");
    const bool in_parentheses = end != std::string_view::npos && text[end] == ')';
    return ForeignComment{style.mark, text.substr(0, in_parentheses ? end + 1 : end), false, style.doubtful};
  }
  return std::nullopt;
}

std::size_t find_trailing_comment(std::string_view text) {
  using Quoted = tao::pegtl::sor<tokens::OneCharacter, lexical::String>;
  using Other = lexical::Run<tao::pegtl::not_one<';', '/', '"', '\''>>;
  for (std::size_t at = 0; (at += lexical::prefix<Other>(text.substr(at)).size()) < text.size();) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with(';') || rest.starts_with("//") || rest.starts_with("/*")) return at;
    const std::size_t quoted = lexical::prefix<Quoted>(rest).size();
    if (quoted == 0 && rest[0] == '"') break;
    at += std::max<std::size_t>(quoted, 1);
  }
  return std::string_view::npos;
}

}  // namespace asmkit
