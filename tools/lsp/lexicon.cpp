#include "tools/lsp/lexicon.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace asmkit::lsp {
namespace {

class TokenFinder {
 public:
  TokenFinder(std::string_view text, std::span<const Mention> mentions, const Lexicon& lexicon)
      : text_(text), mentions_(mentions), lexicon_(lexicon), words_(lexicon.vocabulary()) {}

  std::vector<Token> find() {
    while (at_ < text_.size()) {
      while (!mentions_.empty() && (mentions_[0].span.start < at_ || mentions_[0].span.end == at_))
        mentions_ = mentions_.subspan(1);
      if (!name() && !comment() && !quoted() && !word()) skip();
    }
    return std::move(tokens_);
  }

 private:
  [[nodiscard]] std::string_view rest() const { return text_.substr(at_); }

  Token& take(Token::Kind kind, std::size_t length) {
    const std::uint32_t start = std::exchange(at_, at_ + static_cast<std::uint32_t>(length));
    return tokens_.emplace_back(Token{kind, {start, at_}});
  }

  void skip() {
    if (text_[at_++] == '\n') in_directive_ = false;
  }

  /// The variable or function of the target's own whose name ends here, with any package before it.
  [[nodiscard]] const Vocabulary::Entry* built_in_name() const {
    constexpr std::uint32_t longest_name = 64;
    std::uint32_t start = at_;
    while (start > 0 && at_ - start < longest_name && lexicon_.is_word_part(text_[start - 1])) --start;
    const Vocabulary::Entry* entry = lexicon_.find(text_.substr(start, at_ - start));
    return entry != nullptr && entry->is_name() ? entry : nullptr;
  }

  bool name() {
    if (mentions_.empty() || mentions_[0].span.start != at_) return false;
    Token& token = take(Token::Kind::Name, mentions_[0].span.end - at_);
    token.mention = mentions_.data();
    if (!token.mention->name->definition) token.entry = built_in_name();
    return true;
  }

  bool comment() {
    std::size_t length = 0;
    if (words_.has_block_comments && rest().starts_with("/*"))
      length = std::min(rest().find("*/", 2), rest().size() - 2) + 2;
    for (const std::string_view mark : words_.comment_marks) {
      if (rest().starts_with(mark)) length = rest().find('\n');
    }
    if (length == 0) return false;
    const std::vector<std::string_view> lines = split(rest().substr(0, length), '\n');
    for (const std::string_view& line : lines) {
      if (!line.empty()) take(Token::Kind::Comment, line.size());
      if (&line != &lines.back()) skip();
    }
    return true;
  }

  /// Of the string that begins here, which ends with its line at the latest.
  [[nodiscard]] std::size_t string_length() const {
    const std::string_view text = rest();
    // After the mark of an address, as in core0's $"text, there may be no closing quote.
    const bool ends_at_blank = at_ > 0 && text_[at_ - 1] == '$' && !in_directive_;
    std::size_t length = 1;
    while (length < text.size() && !is_among(text[length], ends_at_blank ? " \t\n#" : "\"\n")) {
      const bool escape = words_.has_escapes && !ends_at_blank && text[length] == '\\';
      length += escape && text.substr(length + 1, 1) != "\n" ? 2 : 1;
    }
    return std::min(text.size(), length + (text.substr(length).starts_with('"') ? 1 : 0));
  }

  /// Of a character such as 'a' or '\n' that begins here, or 0.
  [[nodiscard]] std::size_t character_length() const {
    const std::size_t start = rest().starts_with("'\\") ? 2 : 1;
    const std::optional<CodePoint> point = first_code_point(rest().substr(start));
    if (!point || point->value == '\n' || !rest().substr(start + point->octets).starts_with('\'')) return 0;
    return start + point->octets + 1;
  }

  bool quoted() {
    if (!is_among(text_[at_], "\"'")) return false;
    const std::size_t length = text_[at_] == '"' ? string_length() : character_length();
    if (length > 0) take(Token::Kind::String, length);
    return length > 0;
  }

  bool word() {
    const char first = text_[at_];
    if (!lexicon_.is_word_part(first) && !is_among(first, words_.leading_marks)) return false;
    const std::size_t limit = mentions_.empty() ? text_.size() : mentions_[0].span.start;
    std::uint32_t end = at_ + 1;
    while (end < limit && lexicon_.is_word_part(text_[end])) ++end;
    const std::string_view spelling = text_.substr(at_, end - at_);

    const bool is_name = in_directive_ || (at_ > 0 && (is_among(text_[at_ - 1], words_.name_marks) ||
                                                       is_among(text_[at_ - 1], words_.stack_name_marks)));
    if (digit_value(first) < 10) {
      take(Token::Kind::Number, spelling.size());
    } else if (const Vocabulary::Entry* entry = is_name ? nullptr : lexicon_.find(spelling)) {
      take(Token::Kind::BuiltIn, spelling.size()).entry = entry;
      in_directive_ = first == '%';
    } else {
      at_ = end;
    }
    return true;
  }

  std::string_view text_;
  /// Those that are still to come.
  std::span<const Mention> mentions_;
  const Lexicon& lexicon_;
  const Vocabulary& words_;
  std::uint32_t at_ = 0;
  /// A directive takes the rest of its line, so no instruction stands there.
  bool in_directive_ = false;
  std::vector<Token> tokens_;
};

}  // namespace

Lexicon::Lexicon(Vocabulary vocabulary) : vocabulary_(std::move(vocabulary)) {
  for (const Vocabulary::Entry& entry : vocabulary_.entries) {
    const auto [known, fresh] =
        entries_.try_emplace(vocabulary_.any_case ? to_lower(entry.spelling) : entry.spelling, entry);
    if (!fresh && !entry.reference.empty()) known->second.reference += "\n" + entry.reference;
  }
}

const Vocabulary::Entry* Lexicon::find(std::string_view word) const {
  const auto found = entries_.find(vocabulary_.any_case ? to_lower(word) : std::string(word));
  return found == entries_.end() ? nullptr : &found->second;
}

bool Lexicon::is_word_part(char c) const {
  return is_name_character(c) || is_among(c, vocabulary_.word_marks);
}

std::vector<Token> tokens_of(std::string_view text, std::span<const Mention> mentions,
                             const Lexicon& lexicon) {
  return TokenFinder(text, mentions, lexicon).find();
}

}  // namespace asmkit::lsp
