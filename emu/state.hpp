#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "base/bytes.hpp"

/// A machine's state as a tree of named, typed values.
///
/// Each target has its own registers and stacks, and several front ends want to show them. So a machine gives
/// data, not text: state_format.hpp turns a tree into the debugger's lines or into JSON, and an editor can
/// show it as it is. A tree is a copy, and stays valid when the machine runs on. The `string_view`s in it are
/// literals that say how its text looks; a front end with a layout of its own may ignore them.
namespace asmkit::state {

struct Value;

/// There is no value, as in a variable that was never stored. `word` stands in its place in text.
struct Nothing {
  std::string_view word;
};

struct Flag {
  bool set = false;
  std::string_view if_set = "1";
  std::string_view if_clear = "0";
};

struct Integer {
  enum class Notation : std::uint8_t {
    Unsigned,
    /// `bits` is a 64-bit number in two's complement.
    Signed,
    Hex,
    UpperHex,
    /// Hex, and beside it the signed number that a word of so many hex digits stands for.
    HexAndSigned,
  };
  std::uint64_t bits = 0;
  Notation notation = Notation::Unsigned;
  /// The fewest hex digits to show.
  unsigned digits = 1;
};

struct Real {
  double number = 0;
};

struct Text {
  /// Shared, as a program's strings can be very long.
  std::shared_ptr<const std::string> octets;
  bool quoted = false;
};

/// Some cells of a memory, in order of address. There can be millions, so they are not a `Value` each.
struct Cells {
  std::vector<std::pair<Address, std::uint64_t>> by_address;
};

/// Values of one kind, in order. They may have names, as the slots of a stack do.
struct List {
  std::vector<Value> items;
  std::string_view separator = " ";
  std::string_view if_empty{};
};

/// Values that are known by their names.
struct Record {
  std::vector<Value> fields;
  std::string_view separator{};
};

using Content = std::variant<Nothing, Flag, Integer, Real, Text, Cells, List, Record>;

/// How a value stands in text: `{name}` and `{value}` are filled in, and the rest is copied.
namespace layout {
inline constexpr std::string_view plain = "{value}";
inline constexpr std::string_view hidden{};
inline constexpr std::string_view line = "{value}\n";
inline constexpr std::string_view named = "{name} {value}";
inline constexpr std::string_view row = "{name}  {value}";
inline constexpr std::string_view titled = "{name}: {value}";
inline constexpr std::string_view titled_line = "{name}: {value}\n";
}  // namespace layout

struct Value {
  std::string name;
  Content content;
  std::string_view layout = layout::plain;
  /// In text, a shorter name is padded to this width, so that columns line up.
  std::size_t name_width = 0;
};

constexpr Integer decimal(std::uint64_t number) { return {number}; }
constexpr Integer signed_decimal(std::int64_t number) {
  return {static_cast<std::uint64_t>(number), Integer::Notation::Signed};
}
constexpr Integer hex(std::uint64_t bits, unsigned digits) { return {bits, Integer::Notation::Hex, digits}; }
constexpr Integer address(Address at) { return hex(at, 4); }
inline Text text(std::string octets) { return {std::make_shared<const std::string>(std::move(octets))}; }

/// A list without names, with `content_of(item)` for each item.
template <typename Range, typename ContentOf>
List list_of(const Range& items, ContentOf content_of, std::string_view if_empty = {},
             std::string_view separator = " ") {
  List list{{}, separator, if_empty};
  list.items.reserve(std::size(items));
  for (const auto& item : items) list.items.emplace_back().content = content_of(item);
  return list;
}

}  // namespace asmkit::state
