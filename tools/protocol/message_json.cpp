#include "tools/protocol/message_json.hpp"

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

constexpr std::string_view replacement_character = "\xEF\xBF\xBD";
constexpr std::size_t unit_escape_length = 6;
constexpr std::uint64_t high_surrogate = 0xD800;
constexpr std::uint64_t low_surrogate = 0xDC00;

bool begins_with_surrogate(std::string_view text, std::uint64_t half) {
  return text.size() >= unit_escape_length && text.starts_with("\\u") &&
         (parse_digits(text.substr(2, 4), 16).value_or(0) & 0xFC00) == half;
}

/// Takes a character or an escape from the front of `text`, and gives what is to stand for it.
std::string_view take_character(std::string_view& text) {
  const auto take = [&text](std::size_t length) {
    const std::string_view taken = text.substr(0, length);
    text.remove_prefix(taken.size());
    return taken;
  };
  const bool high = begins_with_surrogate(text, high_surrogate);
  if (high && begins_with_surrogate(text.substr(unit_escape_length), low_surrogate))
    return take(2 * unit_escape_length);
  if (high || begins_with_surrogate(text, low_surrogate)) {
    take(unit_escape_length);
    return replacement_character;
  }
  if (text[0] == '\\') return take(2);
  if (const auto point = first_code_point(text)) return take(point->octets);
  take(1);
  return replacement_character;
}

std::string with_valid_characters(std::string_view text) {
  std::string valid;
  while (!text.empty()) valid += take_character(text);
  return valid;
}

/// Done before parsing, as each level takes some 100 times the room of its bracket.
void check_nesting(std::string_view text) {
  std::size_t depth = 0;
  bool in_string = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '\\') ++i;
    if (c == '"') in_string = !in_string;
    if (in_string) continue;
    if ((c == '[' || c == '{') && ++depth > limits::nesting)
      throw Failure(ErrorCode::Limit, "the message is nested too deep");
    if ((c == ']' || c == '}') && depth > 0) --depth;
  }
}

}  // namespace

nlohmann::json parse_message(std::string_view text) {
  check_nesting(text);
  const auto parse = [](std::string_view json) { return nlohmann::json::parse(json, nullptr, false); };
  nlohmann::json message = parse(text);
  if (message.is_discarded()) message = parse(with_valid_characters(text));
  if (message.is_discarded()) throw Failure(ErrorCode::Syntax, "the message is not valid JSON");
  return message;
}

std::string write_message(const nlohmann::json& message) {
  return message.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace asmkit
