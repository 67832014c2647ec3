#pragma once

#include <string>
#include <vector>

#include "base/diagnostics.hpp"

/// A TOML file as a tree of located values. Only toml.cpp includes toml++, as it is slow to compile.
namespace asmkit {

struct TomlValue {
  enum class Kind : std::uint8_t { Integer, String, Array, Table, Other };

  Kind kind = Kind::Other;
  SourceRange range{};
  /// Of a table's member.
  std::string key{};
  SourceRange key_range{};

  std::int64_t integer = 0;
  std::string string{};
  /// An array's items or a table's members, in the order of the file.
  std::vector<TomlValue> items{};

  /// Null if the table has no such member.
  [[nodiscard]] const TomlValue* find(std::string_view wanted) const;
};

/// The file's outermost table. Reports the syntax errors, and leaves out the lines that have them.
TomlValue parse_toml(FileId file, Sources& sources, Diagnostics& diagnostics);

}  // namespace asmkit
