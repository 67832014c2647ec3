#include "dis/chip32/disassembler.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "base/text.hpp"
#include "isa/chip32/codec.hpp"

namespace asmkit::chip32 {
namespace {

bool is_plain_name(std::string_view name) {
  return !name.empty() && digit_value(name[0]) > 9 && name[0] != '.' && std::ranges::all_of(name, [](char c) {
    return c == '_' || c == '.' || digit_value(c) < 10 || (to_lower(c) >= 'a' && to_lower(c) <= 'z');
  });
}

/// Can stand in a string as it is.
bool is_plain_character(std::uint8_t c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '{'; }

class Listing {
 public:
  explicit Listing(const Image& image) : code_(image.octets.program), covered_(code_.size()) {
    // Only `ret` jumps indirectly, so following the flow from the two entries finds all the code.
    std::vector<Address> pending = {0, 2};
    for (const ImageLine& line : image.debug.lines.program) {
      if (line.is_code()) pending.insert(pending.end() - 2, line.extent.start);
    }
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
        source = data(address);
      }
      text += fmt::format("  {:<38} // {:04x}\n", source, start);
    }
    return text;
  }

 private:
  void follow(Address address, std::vector<Address>& pending) {
    const auto instruction =
        address < code_.size() && address % 2 == 0 ? decode(code_.subspan(address)) : std::nullopt;
    if (!instruction) return;
    const Shape& shape = instruction->shape();
    const auto first = covered_.begin() + static_cast<std::ptrdiff_t>(address);
    if (std::find(first, first + shape.size, true) != first + shape.size) return;
    std::fill_n(first, shape.size, true);
    instructions_[address] = *instruction;
    const Id id = instruction->row->id;
    if (shape.has(Operand::Target)) pending.push_back(instruction->value);
    if (id != Id::Exit && ((id != Id::Jump && id != Id::Return) || !shape.literal.empty()))
      pending.push_back(address + shape.size);
  }

  void add_label(Address address, const std::string& name) {
    const bool starts_a_line =
        address == code_.size() ||
        (address < code_.size() && (!covered_[address] || instructions_.contains(address)));
    if (starts_a_line && !labels_.contains(address) && names_.insert(name).second) labels_[address] = name;
  }

  /// One line of what is no instruction. Moves `address` past it.
  std::string data(Address& address) const {
    constexpr Address shortest_string = 3;
    constexpr Address longest_string = 60;
    constexpr Address longest_row = 8;
    const Address start = address;
    const auto is_data = [&](Address at) {
      return at < code_.size() && !covered_[at] && (at == start || !labels_.contains(at));
    };
    const auto string_at = [&](Address at) {
      Address size = 0;
      while (size < longest_string && is_data(at + size) && is_plain_character(code_[at + size])) ++size;
      const bool short_word = size == 2 && is_plain_name(as_text(code_.subspan(at, size))) &&
                              is_data(at + size) && (code_[at + size] == 0 || code_[at + size] == '\n');
      return size < shortest_string && !short_word ? 0 : size;
    };
    if (const Address size = string_at(start); size > 0) {
      std::string source = fmt::format("db \"{}\"", as_text(code_.subspan(start, size)));
      for (address += size; is_data(address) && (code_[address] == '\n' || code_[address] == 0) &&
                            !source.ends_with(",0") && address < start + size + 2;
           ++address) {
        source += fmt::format(",{}", code_[address]);
      }
      return source;
    }
    while (is_data(address) && code_[address] == code_[start]) ++address;
    if (address - start > 2 * longest_row)
      return fmt::format("fill {},{:#04x}", address - start, code_[start]);
    std::string source;
    for (address = start; address % 2 == 0 && address < start + longest_row && is_data(address) &&
                          is_data(address + 1) && string_at(address) + string_at(address + 1) == 0;
         address += 2) {
      source +=
          fmt::format("{}0x{:04x}", source.empty() ? "dw " : ",", load_little(code_.subspan(address, 2)));
    }
    return source.empty() ? fmt::format("db {:#04x}", code_[address++]) : source;
  }

  ByteView code_;
  std::vector<bool> covered_;
  std::map<Address, Instruction> instructions_;
  std::map<Address, std::string> labels_;
  std::set<std::string> names_;
};

}  // namespace

std::string disassemble(const Image& image) { return Listing(image).print(); }

}  // namespace asmkit::chip32
