#include "object/formats/hex_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "object/formats/elf_container.hpp"
#include "object/formats/memory_builder.hpp"

namespace asmkit {
namespace {

/// A simulator writes x for bits that were never set, and z for bits that nothing drives.
bool is_unknown_digit(char c) { return to_lower(c) == 'x' || to_lower(c) == 'z'; }

bool has_unknown_digit(std::string_view cell) { return std::ranges::any_of(cell, is_unknown_digit); }

/// Unknown digits count as 0.
std::optional<std::uint64_t> cell_value(std::string_view cell) {
  if (const auto value = parse_digits(cell, 16)) return value;
  std::string digits(cell);
  std::replace_if(digits.begin(), digits.end(), is_unknown_digit, '0');
  return parse_digits(digits, 16);
}

std::optional<Address> address_in(std::string_view item) {
  return item.starts_with('@') ? parse_digits(item.substr(1), 16) : std::nullopt;
}

bool is_decimal(std::string_view cell) { return parse_digits(cell, 10).has_value(); }

}  // namespace

bool looks_like_hex_list(std::string_view text) {
  TextItems items(text);
  bool has_address = false;
  bool has_letters = false;
  bool same_widths = true;
  bool one_per_line = true;
  std::string_view last_cell;
  while (items.next()) {
    const std::string_view item = items.item();
    if (address_in(item)) {
      has_address = true;
      continue;
    }
    const bool number_in_source = item.size() > 2 && item.starts_with("0x");
    if (!cell_value(item) || (number_in_source && !has_address)) return false;
    if (!last_cell.empty()) {
      same_widths = same_widths && item.size() == last_cell.size();
      one_per_line = one_per_line && std::find(last_cell.data(), item.data(), '\n') != item.data();
    }
    has_letters = has_letters || !is_decimal(item);
    last_cell = item;
  }
  if (has_address) return true;
  // Four digits are left out: they could as well be an sw file.
  const std::size_t digits = last_cell.size();
  const bool whole_cells = same_widths && (digits == 2 || digits == 8 || digits == 16);
  return whole_cells && (one_per_line || has_letters);
}

Bytes read_hex_list(const Isa& isa, Memory memory, TextItems& items, Diagnostics& diagnostics) {
  const std::size_t width = isa.cell_octets(memory);
  MemoryBuilder builder(isa, memory);
  Address address = 0;
  std::size_t unknown_cells = 0;
  SourceRange first_unknown;
  // objcopy writes an address, and then octets of two digits each, unless it is told the width of a word.
  std::optional<SourceRange> first_address;
  bool all_octets = width > 1;
  while (items.next()) {
    const std::string_view item = items.item();
    if (const auto moved_to = address_in(item)) {
      address = *moved_to;
      if (!first_address) first_address = items.range();
      continue;
    }
    all_octets = all_octets && first_address && item.size() == 2;
    const auto value = cell_value(item);
    const bool unknown = has_unknown_digit(item);
    if (!value || (unknown && item.size() > 2 * width)) items.fail(quote(item) + " is not a hex number");
    if (width < 8 && *value >> (8 * width) != 0) {
      throw Failure(ErrorCode::OutOfRange, items.range(),
                    fmt::format("{} does not fit a {}-bit {} cell", quote(item), 8 * width, name_of(memory)));
    }
    if (address >= isa.cell_limit(memory)) {
      throw Failure(ErrorCode::Limit, items.range(), isa.too_large(memory),
                    address == elf::data_window
                        ? "this is where an ELF image shows its data; give objcopy '-j .text'"
                        : "");
    }
    if (unknown && unknown_cells++ == 0) first_unknown = items.range();
    std::array<std::uint8_t, 8> cell{};
    store_little(cell, *value);
    builder.put(address * width, ByteView(cell).first(width), items.range());
    ++address;
  }
  if (unknown_cells > 0) {
    diagnostics.warn(Warning::UnknownCell, first_unknown,
                     fmt::format("this file has unknown digits (x or z) in {}; they are read as 0",
                                 count_of(unknown_cells, "cell")));
  }
  Bytes octets = builder.take();
  if (all_octets && !octets.empty() && address % width == 0) {
    diagnostics
        .warn(Warning::OctetCells, *first_address,
              fmt::format("this looks like a list of octets, but each is loaded as a {}-bit word", 8 * width))
        .hint(fmt::format("give objcopy --verilog-data-width={}", width));
  }
  return octets;
}

}  // namespace asmkit
