// TML instructions have one to several words, and we know only some of them. After an unknown word, its
// operands may look like instructions and swallow the real ones that follow. A jump's target is certain to
// begin an instruction, so the blocks are read twice: once to find the targets, and again with their help.

#include "dis/tml/disassembler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "isa/tml/codec.hpp"
#include "isa/tml/predefined.hpp"

namespace asmkit::tml {
namespace {

class Listing {
 public:
  explicit Listing(const Image& image) : image_(image) {
    for (int sweep = 0; sweep < 2; ++sweep) {
      lines_.clear();
      for (const Extent& block : image.blocks) read(block);
    }
  }

  std::string print() {
    std::string body;
    for (const Extent& block : image_.blocks) {
      body += fmt::format("\n        .org 0x{:04X};\n", block.start);
      for (Address at = block.start; at < block.end();) {
        if (targets_.contains(at)) body += fmt::format("L{:04X}:\n", at);
        const std::optional<Instruction>& instruction = lines_[at];
        const bool known = instruction && instruction->form->id <= Id::Widen;
        const std::string source =
            known ? spell(*instruction,
                          [&](const Instruction& named, char letter) { return name_for(named, letter); })
                  : fmt::format(".word 0x{:04X}", image_.cell(Memory::Program, at));
        body += fmt::format("        {:<36}// {:04X}{}\n", source + ";", at,
                            instruction && !known ? fmt::format(" {}", instruction->form->spelling) : "");
        at += instruction ? instruction->form->size() : 1;
      }
    }
    std::string text = "// TML\n";
    for (const auto& entry : declarations_) text += entry.second;
    return text + body;
  }

 private:
  void read(const Extent& block) {
    bool in_step = true;  // `at` is known to begin an instruction
    for (Address at = block.start; at < block.end();) {
      const auto target = targets_.upper_bound(at);
      in_step = in_step || targets_.contains(at);
      // If it may not, what is decoded here must not run over the next target.
      const Address end = in_step || target == targets_.end() ? block.end() : std::min(*target, block.end());
      const auto& instruction = lines_[at] =
          decode(ByteView(image_.octets.program).subspan(2 * at, 2 * (end - at)));
      in_step = in_step && instruction;
      if (instruction && instruction->form->has('t')) targets_.insert((*instruction)['t']);
      at += instruction ? instruction->form->size() : 1;
    }
  }

  /// A label or variable for the operand that the instruction's form calls `letter`. 't' is a jump's target.
  std::string name_for(const Instruction& instruction, char letter) {
    const std::uint32_t address = instruction[letter];
    if (letter == 't') return fmt::format("{}{:04X}", lines_.contains(address) ? "L" : "0x", address);
    const bool wide = instruction.form->is_wide(letter);
    const auto* known = std::ranges::find_if(predefined, [&](const Predefined& each) {
      return each.address == address && (each.type != Type::Int) == wide;
    });
    if (known != predefined.end()) return std::string(known->name);
    std::string name = fmt::format("{}_{:04X}", wide ? "long" : "int", address);
    declarations_[name] = fmt::format("        {} {} @ 0x{:04X};\n", wide ? "long" : "int", name, address);
    return name;
  }

  const Image& image_;
  /// What begins at each address; nothing for a word that is no instruction.
  std::map<Address, std::optional<Instruction>> lines_;
  std::set<Address> targets_;
  std::map<std::string, std::string> declarations_;
};

}  // namespace

std::string disassemble(const Image& image) { return Listing(image).print(); }

}  // namespace asmkit::tml
