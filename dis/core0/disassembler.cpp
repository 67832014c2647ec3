#include "dis/core0/disassembler.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dis/core0/analysis.hpp"

// Prints an image as source that assembles to the same octets. Program and data are interleaved, because a
// label takes its address in both memories from where it stands.

namespace asmkit::core0 {
namespace {

constexpr std::size_t octets_per_line = 8;
constexpr std::size_t words_per_line = 4;
constexpr std::size_t shortest_text = 4;
constexpr std::size_t longest_text = 48;

class Printer {
 public:
  explicit Printer(const Image& image) : image_(image), code_(image.octets.program), analysis_(image) {}

  std::string print() {
    text_ = fmt::format("# {}: {} of program, {} of data\n", image_.isa->name,
                        image_.isa->count_cells(Memory::Program, code_.size()),
                        image_.isa->count_cells(Memory::Data, image_.cells(Memory::Data)));
    for (Address address = 0; address < code_.size();) {
      print_labels(address);
      const auto instruction = analysis_.instruction_at(address);
      address += instruction ? print_instruction(address, *instruction) : print_octets(address);
    }
    print_labels(code_.size());
    if (data_at_ < image_.cells(Memory::Data)) text_ += '\n';
    print_data_to(image_.cells(Memory::Data));
    for (const auto& [name, extent] : analysis_.reservations)
      line(fmt::format("%reserve {} {}", name, extent.size), fmt::format("data {:04X}", extent.start));
    return std::move(text_);
  }

 private:
  void line(std::string_view source, std::string_view comment) {
    text_ += fmt::format("    {:<31} # {}\n", source, comment);
  }

  void print_labels(Address address) {
    for (; next_label_ != analysis_.program_labels.end() && next_label_->first == address; ++next_label_) {
      print_data_to(next_label_->second.data.value_or(0));
      text_ += fmt::format(":{}\n", next_label_->second.name);
    }
  }

  [[nodiscard]] Address next_label_address() const {
    return next_label_ == analysis_.program_labels.end() ? code_.size() : next_label_->first;
  }

  [[nodiscard]] std::string operand_by_name(Address address, const Instruction& instruction) const {
    const std::string_view name = usual_name(instruction.opcode);
    if (is_address(instruction.info().operand)) {
      if (const std::string* label = analysis_.name_of(Memory::Program, instruction.operand))
        return fmt::format("{}:{}", name, *label);
    } else if (const auto memory = analysis_.pushed_address(address, instruction)) {
      const std::string* label = analysis_.name_of(*memory, instruction.operand);
      if (label != nullptr) {
        return fmt::format("{}:{}{}", name, *memory == Memory::Program ? '.' : '$', *label);
      }
    }
    return spell(instruction);
  }

  Address print_instruction(Address address, const Instruction& instruction) {
    // A label inside the operand: the opcode stands alone, and the operand follows as octets.
    const bool split = next_label_address() < address + instruction.size;
    const Address size = split ? 1 : instruction.size;
    std::string comment = fmt::format("{:04X}:", address);
    for (const std::uint8_t octet : code_.subspan(address, size)) comment += fmt::format(" {:02X}", octet);
    line(split ? std::string(usual_name(instruction.opcode)) : operand_by_name(address, instruction),
         comment);
    return size;
  }

  /// How many cells from `first`, short of `limit`, satisfy `fits`.
  template <typename Fits>
  static Address run_length(Address first, Address limit, Fits fits) {
    Address at = first;
    while (at < limit && fits(at)) ++at;
    return at - first;
  }

  Address print_octets(Address address) {
    const auto is_data = [this](Address at) { return !analysis_.instruction_at(at); };
    const Address limit = next_label_address();
    const Address equal =
        run_length(address, limit, [&](Address at) { return code_[at] == code_[address] && is_data(at); });
    const Address count =
        std::max(equal, run_length(address, std::min(limit, address + octets_per_line), is_data));
    std::string source =
        count == equal ? fmt::format("pfill:0x{:02X},{}", code_[address], count) : "%octets ";
    for (Address i = 0; count != equal && i < count; ++i)
      source += fmt::format("{}0x{:02X}", i == 0 ? "" : ", ", code_[address + i]);
    line(source, fmt::format("{:04X}", address));
    return count;
  }

  [[nodiscard]] std::uint64_t word(Address address) const { return image_.cell(Memory::Data, address); }
  [[nodiscard]] Address equal_words(Address first, Address limit) const {
    return run_length(first, limit, [&](Address at) { return word(at) == word(first); });
  }
  [[nodiscard]] Address text_words(Address first, Address limit) const {
    return run_length(first, std::min(limit, first + longest_text),
                      [this](Address at) { return word(at) > ' ' && word(at) < 0x7F && word(at) != '#'; });
  }

  Address print_words(Address first, Address limit) {
    std::string source;
    Address count = equal_words(first, limit);
    if (count >= shortest_fill / 2) {
      source = fmt::format("mfill:0x{:X},{}", word(first), count);
    } else if (count = text_words(first, limit); count >= shortest_text) {
      source = "$\"";
      for (Address at = first; at < first + count; ++at) source += static_cast<char>(word(at));
    } else {
      count = 1 + run_length(first + 1, std::min(limit, first + words_per_line),
                             [&](Address at) { return text_words(at, limit) < shortest_text; });
      for (Address at = first; at < first + count; ++at) {
        source += fmt::format("{}${}", at == first ? "" : " ",
                              word(at) < 256 ? std::to_string(word(at)) : fmt::format("0x{:X}", word(at)));
      }
    }
    line(source, fmt::format("data {:04X}", first));
    return count;
  }

  void print_data_to(Address end) {
    while (data_at_ < end) {
      auto label = analysis_.data_labels.lower_bound(data_at_);
      if (label != analysis_.data_labels.end() && label->first == data_at_)
        text_ += fmt::format(":{}\n", (label++)->second);
      data_at_ +=
          print_words(data_at_, label == analysis_.data_labels.end() ? end : std::min(end, label->first));
    }
  }

  const Image& image_;
  ByteView code_;
  Analysis analysis_;
  std::multimap<Address, Analysis::Label>::const_iterator next_label_ = analysis_.program_labels.begin();
  Address data_at_ = 0;
  std::string text_;
};

}  // namespace

std::string disassemble(const Image& image) { return Printer(image).print(); }

}  // namespace asmkit::core0
