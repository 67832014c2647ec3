// A Chip32 image mixes code, strings and tables. Whatever control can reach is shown as instructions, and the
// rest as data. Only `ret` jumps to a computed address, so following the flow finds all the code.

#include "dis/chip32/disassembler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/text.hpp"
#include "isa/chip32/codec.hpp"

namespace asmkit::chip32 {
namespace {

constexpr Address fault_entry = 0;
constexpr Address start_entry = 2;
/// The most octets in a line of numbers, and in a string.
constexpr Address longest_row = 8;
constexpr Address longest_string = 60;

/// Whether a source can use it as a label.
bool is_plain_name(std::string_view name) {
  return !name.empty() && digit_value(name[0]) > 9 && name[0] != '.' && std::ranges::all_of(name, [](char c) {
    return c == '_' || c == '.' || digit_value(c) < 10 || (to_lower(c) >= 'a' && to_lower(c) <= 'z');
  });
}

/// Whether it can stand in a string without an escape.
bool is_plain_character(std::uint8_t c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '{'; }

class Listing {
 public:
  explicit Listing(const Image& image) : code_(image.octets.program), covered_(code_.size()) {
    // Taken from the back: first the two entries, and then any code that only the source lines tell of.
    std::vector<Address> pending;
    for (const ImageLine& line : image.debug.lines.program) {
      if (line.is_code()) pending.push_back(line.extent.start);
    }
    pending.insert(pending.end(), {fault_entry, start_entry});
    while (!pending.empty()) {
      const Address address = pending.back();
      pending.pop_back();
      follow(address, pending);
    }
    for (const ImageSymbol& symbol : image.debug.symbols) {
      if (is_plain_name(symbol.name)) add_label(symbol.address.program, std::string(symbol.name));
    }
    for (const auto& entry : instructions_) {
      if (entry.second.shape().has(Operand::Target))
        add_label(entry.second.value, fmt::format("l{:04x}", entry.second.value));
    }
  }

  [[nodiscard]] std::string print() const {
    std::string text = "architecture chip32.vm\n\n";
    for (Address address = 0; address <= code_.size();) {
      if (const auto label = labels_.find(address); label != labels_.end()) text += label->second + ":\n";
      if (address == code_.size()) break;
      std::string source;
      const Address start = address;
      if (const auto found = instructions_.find(address); found != instructions_.end()) {
        const auto label = labels_.find(found->second.value);
        source = spell(found->second, label == labels_.end() ? "" : label->second);
        address += found->second.shape().size;
      } else {
        const DataLine line = data_line(address);
        source = line.source;
        address = line.end;
      }
      text += fmt::format("  {:<38} // {:04x}\n", source, start);
    }
    return text;
  }

 private:
  /// Records the instruction at `address`, unless it overlaps a known one, and queues what can come after it.
  void follow(Address address, std::vector<Address>& pending) {
    const auto instruction =
        address < code_.size() && address % 2 == 0 ? decode(code_.subspan(address)) : std::nullopt;
    if (!instruction) return;
    const Shape& shape = instruction->shape();
    const auto first = covered_.begin() + static_cast<std::ptrdiff_t>(address);
    if (std::find(first, first + shape.size, true) != first + shape.size) return;
    std::fill_n(first, shape.size, true);
    instructions_[address] = *instruction;
    if (shape.has(Operand::Target)) pending.push_back(instruction->value);
    if (instruction->row->falls_through()) pending.push_back(address + shape.size);
  }

  void add_label(Address address, const std::string& name) {
    const bool starts_a_line =
        address == code_.size() ||
        (address < code_.size() && (!covered_[address] || instructions_.contains(address)));
    if (starts_a_line && !labels_.contains(address) && names_.insert(name).second) labels_[address] = name;
  }

  struct DataLine {
    std::string source;
    Address end;
  };

  /// Whether the octet at `at` can be part of the line of data that begins at `start`.
  [[nodiscard]] bool joins_line(Address start, Address at) const {
    return at < code_.size() && !covered_[at] && (at == start || !labels_.contains(at));
  }

  [[nodiscard]] bool ends_string(Address start, Address at) const {
    return joins_line(start, at) && (code_[at] == '\n' || code_[at] == 0);
  }

  /// The length of the text at `at`, or 0 if it is too short to be more than chance.
  [[nodiscard]] Address string_size(Address start, Address at) const {
    Address size = 0;
    while (size < longest_string && joins_line(start, at + size) && is_plain_character(code_[at + size]))
      ++size;
    const bool short_word =
        size == 2 && is_plain_name(as_text(code_.subspan(at, size))) && ends_string(start, at + size);
    return size > 2 || short_word ? size : 0;
  }

  /// A string, with up to two line ends or a closing 0 after it.
  [[nodiscard]] DataLine string_line(Address start, Address size) const {
    DataLine line{fmt::format("db \"{}\"", as_text(code_.subspan(start, size))), start + size};
    while (line.end < start + size + 2 && ends_string(start, line.end)) {
      const std::uint8_t octet = code_[line.end++];
      line.source += fmt::format(",{}", octet);
      if (octet == 0) break;
    }
    return line;
  }

  /// The first of these that fits: a string, a long run of one value, some aligned words, one octet.
  [[nodiscard]] DataLine data_line(Address start) const {
    if (const Address size = string_size(start, start); size > 0) return string_line(start, size);

    Address end = start;
    while (joins_line(start, end) && code_[end] == code_[start]) ++end;
    if (end - start > 2 * longest_row)
      return {fmt::format("fill {},{:#04x}", end - start, code_[start]), end};

    const auto is_number = [&](Address at) { return joins_line(start, at) && string_size(start, at) == 0; };
    std::string words;
    for (end = start; end % 2 == 0 && end < start + longest_row && is_number(end) && is_number(end + 1);
         end += 2)
      words += fmt::format("{}0x{:04x}", words.empty() ? "dw " : ",", load_little(code_.subspan(end, 2)));
    if (!words.empty()) return {words, end};
    return {fmt::format("db {:#04x}", code_[start]), start + 1};
  }

  ByteView code_;
  /// For each octet, whether an instruction holds it.
  std::vector<bool> covered_;
  std::map<Address, Instruction> instructions_;
  std::map<Address, std::string> labels_;
  std::set<std::string> names_;
};

}  // namespace

std::string disassemble(const Image& image) { return Listing(image).print(); }

}  // namespace asmkit::chip32
