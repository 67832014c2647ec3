#include "base/source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }

bool is_name_part(char c) {
  return (to_lower(c) >= 'a' && to_lower(c) <= 'z') || digit_value(c) < 10 || c == '_' || c == '.' ||
         static_cast<unsigned char>(c) >= 0x80;
}

/// Of the quoted text that `text` begins with; all of `text` if the quote is not closed.
std::size_t quoted_length(std::string_view text) {
  for (std::size_t i = 1; i < text.size(); i += text[i] == '\\' ? 2 : 1) {
    if (text[i] == text[0]) return i + 1;
  }
  return text.size();
}

/// Up to the next blank or comment outside braces, less the comma or semicolon that parts it from the next.
std::size_t whole_token_length(std::string_view text) {
  std::size_t length = 1;
  for (int depth = text[0] == '{' ? 1 : 0; length < text.size(); ++length) {
    const char c = text[length];
    if (depth <= 0 && (is_blank(c) || c == '#')) break;
    depth += (c == '{' ? 1 : 0) - (c == '}' ? 1 : 0);
  }
  return length > 1 && (text[length - 1] == ',' || text[length - 1] == ';') ? length - 1 : length;
}

/// Objects store only where a token begins, so its end is found again here, by rules that suit all languages.
std::size_t token_length(std::string_view text, bool follows_blank) {
  if (text.empty()) return 0;
  if (text[0] == '"') return quoted_length(text);
  if (is_blank(text[0])) return 1;
  if (follows_blank || text[0] == '{') return whole_token_length(text);
  return std::max<std::size_t>(1, std::ranges::find_if_not(text, is_name_part) - text.begin());
}

}  // namespace

SourceFile::SourceFile(std::string name, std::string text, bool guessed_encoding,
                       std::vector<std::uint32_t> stray_returns)
    : name_(std::move(name)),
      text_(std::move(text)),
      guessed_encoding_(guessed_encoding),
      stray_returns_(std::move(stray_returns)) {}

const std::vector<std::uint32_t>& SourceFile::line_starts() const {
  if (line_starts_.empty()) {
    line_starts_.push_back(0);
    for (std::size_t at = text_.find('\n'); at != std::string::npos && at + 1 < text_.size();
         at = text_.find('\n', at + 1)) {
      line_starts_.push_back(static_cast<std::uint32_t>(at + 1));
    }
  }
  return line_starts_;
}

std::uint32_t SourceFile::line_of(std::uint32_t offset) const {
  const auto& starts = line_starts();
  return static_cast<std::uint32_t>(std::ranges::upper_bound(starts, offset) - starts.begin());
}

std::uint32_t SourceFile::line_count() const { return static_cast<std::uint32_t>(line_starts().size()); }

std::string_view SourceFile::line_text(std::uint32_t line) const {
  const auto& starts = line_starts();
  const std::size_t end = line < starts.size() ? starts[line] : text_.size();
  std::string_view found = text().substr(starts[line - 1], end - starts[line - 1]);
  if (found.ends_with('\n')) found.remove_suffix(1);
  return found;
}

FileId Sources::add_file(std::string name, std::string text, bool guessed_encoding,
                         std::vector<std::uint32_t> stray_returns) {
  files_.emplace_back(std::move(name), std::move(text), guessed_encoding, std::move(stray_returns));
  return static_cast<FileId>(files_.size() - 1);
}

void Sources::mark_as_library(FileId file, std::string_view name) {
  files_[index_of(file)].library_name_ = std::string(library_mark).append(name);
}

OriginId Sources::add_origin(const Origin& origin) {
  origins_.push_back(origin);
  return static_cast<OriginId>(origins_.size() - 1);
}

std::string_view Sources::keep(std::string text) { return kept_.emplace_back(std::move(text)); }

std::string_view Sources::keep_copy(std::string_view text) {
  constexpr std::size_t page_size = 16384;
  if (text.size() > page_size / 8) return keep(std::string(text));
  // A page never grows past its capacity, so its text never moves.
  if (pages_.empty() || pages_.front().capacity() - pages_.front().size() < text.size())
    pages_.emplace_front().reserve(page_size);
  const std::string_view page = pages_.front().append(text);
  return page.substr(page.size() - text.size());
}

std::size_t Sources::column(Location at) const {
  const char* start = file(at).line_text(line(at)).data();
  const char* here = file(at).text().data() + at.offset;
  return 1 + static_cast<std::size_t>(
                 std::count_if(start, here, [](char c) { return !is_utf8_continuation(c); }));
}

std::string_view Sources::text_of(SourceRange range) const {
  const std::string_view whole = file(range.start).text();
  const std::size_t offset = std::min<std::size_t>(range.start.offset, whole.size());
  const std::string_view rest = whole.substr(offset, whole.find('\n', offset) - offset);
  const bool follows_blank = offset == 0 || is_blank(whole[offset - 1]) || whole[offset - 1] == '\n';
  return rest.substr(0, range.length != 0 ? range.length : token_length(rest, follows_blank));
}

std::string Sources::describe(Location at) const {
  return fmt::format("{}:{}:{}", printable(file(at).name()), line(at), column(at));
}

Location Sources::outside_library(Location at) const {
  while (at.known() && file(at).in_library()) {
    const Origin& reading = origin(at.origin);
    if (reading.kind != OriginKind::Macro && reading.kind != OriginKind::Repeat) break;
    at = reading.parent;
  }
  return at;
}

Location Sources::outside_macros(Location at) const {
  Location outermost = at;
  for (; at.known(); at = origin(at.origin).parent) {
    if (origin(at.origin).kind == OriginKind::Macro) outermost = origin(at.origin).parent;
  }
  return outermost;
}

}  // namespace asmkit
