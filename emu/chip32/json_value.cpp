#include "emu/chip32/json_value.hpp"

#include <algorithm>

#include "base/json.hpp"
#include "base/text.hpp"

// nlohmann's parser checks the text and decodes strings, but it keeps no places. So values are found here, in
// text that is already known to be valid.

namespace asmkit::chip32 {
namespace {

constexpr std::string_view json_blanks = " \t\r\n";

std::size_t end_of_json_string(std::string_view text, std::size_t opening_quote) {
  std::size_t at = opening_quote + 1;
  while (at < text.size() && text[at] != '"') at += text[at] == '\\' ? 2U : 1U;
  return std::min(at + 1, text.size());
}

std::size_t end_of_json_value(std::string_view text, std::size_t at) {
  if (text[at] != '"' && text[at] != '{' && text[at] != '[')
    return std::min(text.find_first_of(" \t\r\n,]}", at), text.size());
  std::size_t depth = 0;
  do {
    if (text[at] == '{' || text[at] == '[') ++depth;
    if (text[at] == '}' || text[at] == ']') --depth;
    at = text[at] == '"' ? end_of_json_string(text, at) : at + 1;
  } while (depth > 0 && at < text.size());
  return at;
}

std::string with_last_commas_blanked(std::string text) {
  for (std::size_t at = 0; at < text.size(); at = text[at] == '"' ? end_of_json_string(text, at) : at + 1) {
    if (text[at] != ',') continue;
    const std::size_t next = text.find_first_not_of(json_blanks, at + 1);
    if (next != std::string::npos && (text[next] == ']' || text[next] == '}')) text[at] = ' ';
  }
  return text;
}

}  // namespace

JsonValue JsonValue::parse(FileId file, Sources& sources) {
  const std::string_view text =
      sources.keep(with_last_commas_blanked(std::string(sources.file(file).text())));
  parse_json(text, file, sources);
  // The parser passes over a byte-order mark, and a file can have had two.
  const std::size_t start = text.find_first_not_of(json_blanks, text.starts_with("\xEF\xBB\xBF") ? 3 : 0);
  return {text.substr(start, end_of_json_value(text, start) - start),
          {sources.add_origin({file, OriginKind::File, {}, 0}), static_cast<std::uint32_t>(start)}};
}

std::optional<JsonValue> JsonValue::next_part(std::size_t& offset) const {
  const std::size_t start = text_.find_first_not_of(" \t\r\n,:", offset);
  if (start >= text_.size() - 1) return std::nullopt;
  offset = end_of_json_value(text_, start);
  return JsonValue(text_.substr(start, offset - start),
                   {at_.origin, at_.offset + static_cast<std::uint32_t>(start)});
}

std::optional<JsonValue> JsonValue::member(std::string_view key) const {
  std::optional<JsonValue> found;
  if (!is_object()) return found;
  std::size_t offset = 1;
  while (const auto name = next_part(offset)) {
    const auto value = next_part(offset);
    if (name->string() == key) found = value;
  }
  return found && found->text_ != "null" && found->text_ != R"("")" ? found : std::nullopt;
}

std::vector<JsonValue> JsonValue::items(std::size_t most) const {
  std::vector<JsonValue> found;
  for (std::size_t offset = 1; is_list() && found.size() < most;) {
    const auto item = next_part(offset);
    if (!item) break;
    found.push_back(*item);
  }
  return found;
}

std::optional<std::string> JsonValue::string() const {
  if (!text_.starts_with('"')) return std::nullopt;
  if (text_.find('\\') == std::string_view::npos) return std::string(text_.substr(1, text_.size() - 2));
  return nlohmann::json::parse(text_).get<std::string>();
}

std::optional<std::uint64_t> JsonValue::number() const {
  if (is_object() || is_list()) return std::nullopt;
  const std::optional<std::string> quoted = string();
  std::string digits = quoted ? *quoted : nlohmann::json::parse(text_, nullptr, false).dump();
  if (digits.ends_with(".0")) digits.resize(digits.size() - 2);  // as some tools write every number
  return parse_unsigned(trim(digits));
}

std::optional<bool> JsonValue::boolean() const {
  const std::string word = to_lower(string().value_or(std::string(text_)));
  if (word == "true" || word == "1") return true;
  return word == "false" || word == "0" ? std::optional(false) : std::nullopt;
}

}  // namespace asmkit::chip32
