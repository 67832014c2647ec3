#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/source.hpp"

namespace asmkit::chip32 {

/// A value in one of a core's JSON files. It knows its place in the file, so that a message can point to it.
/// Those files are written by hand, so a list or object may end in a comma, and a number may be in quotes.
class JsonValue {
 public:
  /// The file's outermost value, valid as long as `sources`. Throws Failure.
  static JsonValue parse(FileId file, Sources& sources);

  [[nodiscard]] SourceRange range() const { return {at_, text_.substr(0, text_.find('\n')).size()}; }
  [[nodiscard]] bool is_object() const { return text_.starts_with('{'); }
  [[nodiscard]] bool is_list() const { return text_.starts_with('['); }

  /// Nothing if this is no object, or if the member is missing, null or an empty string.
  [[nodiscard]] std::optional<JsonValue> member(std::string_view key) const;
  /// The first items of a list. None if this is no list.
  [[nodiscard]] std::vector<JsonValue> items(std::size_t most) const;

  // Each gives nothing for a value of another kind.
  [[nodiscard]] std::optional<std::string> string() const;
  /// 32, 32.0, "32" or "0x20".
  [[nodiscard]] std::optional<std::uint64_t> number() const;
  /// true, "true" or 1, and their opposites.
  [[nodiscard]] std::optional<bool> boolean() const;

 private:
  JsonValue(std::string_view text, Location at) : text_(text), at_(at) {}
  /// The key or value within this one that comes next after `offset`, which is moved to its end.
  [[nodiscard]] std::optional<JsonValue> next_part(std::size_t& offset) const;

  std::string_view text_;
  Location at_;
};

}  // namespace asmkit::chip32
