#include "check/core0/label_checks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

// A label with no cell of its own in one memory still has an address there: that of whatever comes next.
// Programs use this on purpose, to mark the end of a table or to give a record and its first field two
// names. So each check here also needs a sign that the label was meant as more than a mark.

namespace asmkit::core0::checking {
namespace {

class LabelChecks {
 public:
  LabelChecks(const Program& program, const Labels& labels, Findings& findings)
      : program_(program), debug_(program.image.debug), labels_(labels), findings_(findings) {}

  void check(const LabelUse& use) {
    if (use.named == Memory::Program) {
      if (names_only_data(use))
        warn_of_wrong_memory(use, "which labels data and no code", program_, findings_);
    } else if (is_operand_of_jump(use)) {
      warn_of_wrong_memory(use, "and it is used as a program address", program_, findings_);
    } else if (names_only_code(use)) {
      warn_of_wrong_memory(use, "which has no data word of its own", program_, findings_);
    } else if (const Code* access = labels_.direct_access(use)) {
      check_variable(use.symbol, *access);
    }
  }

 private:
  [[nodiscard]] bool is_operand_of_jump(const LabelUse& use) const {
    const Code* code = use.memory == Memory::Program ? program_.at(use.address) : nullptr;
    return code != nullptr && is_address(code->info().operand);
  }

  /// The label that is `step` places on in the source, if it has the same program address.
  [[nodiscard]] const ImageSymbol* neighbour(std::size_t label, int step) const {
    const std::size_t other = label + static_cast<std::size_t>(step);
    if (other >= debug_.symbols.size()) return nullptr;
    const ImageSymbol& found = labels_.symbol(other);
    return found.address.program == labels_.symbol(label).address.program ? &found : nullptr;
  }

  /// A table or a macro may well give both addresses of a label, side by side.
  [[nodiscard]] bool has_twin(const LabelUse& use) const {
    const auto is_twin = [&](const LabelUse& other) {
      return other.memory == use.memory && other.symbol == use.symbol && other.named != use.named;
    };
    return (&use != &debug_.label_uses.front() && is_twin(*(&use - 1))) ||
           (&use != &debug_.label_uses.back() && is_twin(*(&use + 1)));
  }

  [[nodiscard]] bool names_only_data(const LabelUse& use) const {
    const ImageSymbol& label = labels_.symbol(use.symbol);
    if (use.stands_on != Memory::Data || labels_.owner_of_word(use.symbol) != use.symbol || has_twin(use))
      return false;
    const ImageSymbol* before = neighbour(use.symbol, -1);
    const ImageSymbol* after = neighbour(use.symbol, 1);
    const bool has_words = after == nullptr || after->address.data > label.address.data;
    // Between two other runs of data, it marks neither the end nor the start of any code.
    if (before != nullptr && before->address.data < label.address.data && after != nullptr && has_words &&
        after->memory == Memory::Data && labels_.facts(use.symbol).uses.data > 0 &&
        labels_.facts(use.symbol).uses.program == 1)
      return true;
    // Code that follows in the same file may be the label's own, behind a header of data.
    const ImageLine* code = debug_.line_at(Memory::Program, label.address.program);
    const bool may_own_code = code != nullptr && findings_.in_one_file(code->location, label.location);
    return has_words && !may_own_code && labels_.facts(use.symbol).uses.data == 0;
  }

  [[nodiscard]] bool names_only_code(const LabelUse& use) const {
    const ImageSymbol& label = labels_.symbol(use.symbol);
    const Address address = label.address.program;
    const auto owner = labels_.owner_of_word(use.symbol);
    const ImageLine* line = debug_.line_at(Memory::Program, address);
    if (use.stands_on != Memory::Program || address == 0 || line == nullptr || has_twin(use) ||
        (owner && labels_.facts(*owner).stands_on != Memory::Data))
      return false;
    // A label at the end of a file marks an end.
    if (!findings_.text_between(label.location, line->location) &&
        !findings_.on_one_line(label.location, line->location))
      return false;
    // Of two labels in one place, the first may mark the end of the data before it.
    for (const int step : {-1, 1}) {
      const ImageSymbol* other = neighbour(use.symbol, step);
      if (other != nullptr && other->address.data == label.address.data) return false;
    }
    if (program_.effect_at(address) != nullptr) return true;
    if (std::ranges::binary_search(debug_.taken_addresses, address)) return false;
    const Code* code = program_.at(address);
    if (code == nullptr) return true;
    const Code* before = program_.preceding(*code);
    if (before != nullptr && falls_through(before->info().flow)) return false;
    return use.memory == Memory::Data || !code->is_target;
  }

  void check_variable(std::size_t label, const Code& access) {
    const LabelFacts& facts = labels_.facts(label);
    const auto owner = labels_.owner_of_word(label);
    if (owner == label || facts.indirect_uses() > 0 || reported_.contains(label)) return;
    const ImageSymbol& symbol = labels_.symbol(label);
    std::string consequence = "so it lies past the end of the data";
    if (!owner && facts.reads == 0) return;
    if (owner) {
      const LabelFacts& other = labels_.facts(*owner);
      const bool names_first_word = other.indirect_uses() > 0 &&
                                    findings_.on_one_line(symbol.location, labels_.symbol(*owner).location);
      if (access.info().id != Id::Write || other.uses.data == 0 || names_first_word) return;
      consequence = "so it shares that of " + quote(labels_.symbol(*owner).name);
    }
    reported_.insert(label);
    findings_
        .warn_at(Warning::EmptyLabel, symbol.location,
                 fmt::format("variable {} has no word of its own, {}", quote(symbol.name), consequence),
                 "put $0 after the label", {access.address})
        .note(findings_.location(access.address),
              access.info().id == Id::Write ? "it is written here" : "it is read here");
  }

  const Program& program_;
  const DebugInfo& debug_;
  const Labels& labels_;
  Findings& findings_;
  std::set<std::size_t> reported_;
};

}  // namespace

Diagnostic& warn_of_wrong_memory(const LabelUse& use, std::string_view why, const Program& program,
                                 Findings& findings, std::initializer_list<Address> causes) {
  const DebugInfo& debug = program.image.debug;
  const std::string_view name = debug.symbols[use.symbol].name;
  const bool wrote_program = use.named == Memory::Program;
  std::string message =
      fmt::format("this is the {} address of {}, {}", wrote_program ? "program" : "data", quote(name), why);
  const std::string hint = fmt::format("its {} address is written {}{}", wrote_program ? "data" : "program",
                                       wrote_program ? '$' : '.', printable(name));
  if (use.memory == Memory::Program)
    return findings.warn(Warning::WrongMemory, use.address, std::move(message), hint, causes);
  const ImageLine* word = debug.line_at(Memory::Data, use.address);
  return findings.warn_at(Warning::WrongMemory, word != nullptr ? word->location : Location{},
                          std::move(message), hint, causes);
}

void check_label_uses(const Program& program, const Labels& labels, Findings& findings) {
  LabelChecks checks(program, labels, findings);
  for (const LabelUse& use : program.image.debug.label_uses) checks.check(use);
}

}  // namespace asmkit::core0::checking
