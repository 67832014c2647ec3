#include "dis/tml/disassembler.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "dis/tml/names.hpp"
#include "dis/tml/sweep.hpp"

namespace asmkit::tml {
namespace {

class Listing {
 public:
  Listing(const Image& image, Generation generation)
      : image_(image), generation_(generation), sweep_(sweep(image, generation)), names_(image.debug) {}

  std::string print() {
    std::string body;
    for (const Extent& block : image_.blocks) {
      body += fmt::format("\n        .org 0x{:04X};\n", block.start);
      for (Address at = block.start; at < block.end(); at += sweep_.pieces.at(at).size)
        body += labels_at(at) + line_for(at, sweep_.pieces.at(at));
      if (names_.labels().contains(block.end()) && !sweep_.pieces.contains(block.end()))
        body += labels_at(block.end());
    }
    return "// TML\n" + names_.declarations() + body;
  }

 private:
  [[nodiscard]] std::string labels_at(Address at) const {
    const auto own = names_.labels().find(at);
    if (own == names_.labels().end()) return sweep_.targets.contains(at) ? names_.label(at) + ":\n" : "";
    std::string text;
    for (const std::string& label : own->second) text += label + ":\n";
    return text;
  }

  std::string line_for(Address at, const Piece& piece) {
    std::string source;
    std::string remark;
    if (piece.is_entry) {
      const Address target = image_.cell(Memory::Program, at);
      source = "@" + (target == 0 ? "0" : target_text(target));
    } else if (piece.instruction && has_statement(*piece.instruction)) {
      source = statement(*piece.instruction);
    } else {
      source = ".word";
      for (Address i = 0; i < piece.size; ++i)
        source += fmt::format("{} 0x{:04X}", i == 0 ? "" : ",", image_.cell(Memory::Program, at + i));
      remark = piece.instruction ? " " + statement(*piece.instruction) : remark_on_unknown(at);
    }
    return fmt::format("        {:<35} // {:04X}{}\n", source + ";", at, remark);
  }

  [[nodiscard]] std::string remark_on_unknown(Address at) const {
    const auto word = static_cast<Word>(image_.cell(Memory::Program, at));
    const bool is_older = !length_of(word, generation_) && length_of(word, Generation::Older);
    return is_older ? " an instruction of older drives: see --older-drive" : "";
  }

  std::string statement(const Instruction& instruction) {
    return spell(
        instruction,
        [&](const Instruction& named, char letter) { return name_for(named, letter, instruction); },
        [&](const Instruction& with_number) { return immediate_for(with_number, instruction); });
  }

  [[nodiscard]] std::string target_text(Address address) const {
    return sweep_.pieces.contains(address) ? names_.label(address) : fmt::format("0x{:04X}", address);
  }

  /// `outer` is the instruction itself, or the one that sends it to another axis, where our labels mean
  /// nothing.
  std::string name_for(const Instruction& instruction, char letter, const Instruction& outer) {
    const Address address = instruction[letter];
    if (letter == 't')
      return outer.form->carried > 0 ? fmt::format("0x{:04X}", address) : target_text(address);
    const Id id = instruction.form->id;
    const bool shifts = id == Id::ShiftLeft || id == Id::ShiftRight;
    return names_.variable(address, instruction.form->is_wide(letter), !shifts).text;
  }

  /// A number for a `fixed` variable has a point, and the address of a table has a label.
  std::optional<std::string> immediate_for(const Instruction& instruction, const Instruction& outer) {
    const Form& form = *instruction.form;
    if (entries_of_table_set_by(outer) > 0) {
      // In an assignment, a label of digits would be taken for a number.
      const std::string table = target_text(instruction['i']);
      return digit_value(table[0]) < 10 ? std::nullopt : std::optional(table);
    }
    const bool assigns = form.packed == Packed::Destination || form.has('d');
    if (!form.wide || (!assigns && form.scale != Scale::AsWatched)) return std::nullopt;
    const bool is_fixed = names_.variable(instruction[assigns ? 'd' : 'e'], true).type == Type::Fixed;
    return is_fixed ? std::optional(fixed_text(instruction['i'])) : std::nullopt;
  }

  const Image& image_;
  Generation generation_;
  Sweep sweep_;
  ListingNames names_;
};

}  // namespace

std::string disassemble(const Image& image) { return Listing(image, Generation::Newer).print(); }

std::string disassemble_older(const Image& image) { return Listing(image, Generation::Older).print(); }

}  // namespace asmkit::tml
