#pragma once

#include "emu/single_core.hpp"
#include "isa/tml/table.hpp"

namespace asmkit::tml {

/// The part of a drive that runs jumps, calls and integer instructions.
class Drive final : public SingleCore<Drive> {
 public:
  Drive(const Image& image, Console& console, const MachineOptions& options);
  Event execute();

  [[nodiscard]] std::optional<Address> pc(CoreIndex /*core*/) const override { return ip_; }
  [[nodiscard]] std::vector<Address> call_sites(CoreIndex core) const override;
  [[nodiscard]] std::vector<StackUse> stack_use(CoreIndex /*core*/) const override {
    return {{"stack", stack_.size(), stack_words_}};
  }
  [[nodiscard]] Disassembled instruction_at(CoreIndex core, Address address) const override;
  [[nodiscard]] std::optional<std::uint64_t> cell(CoreIndex core, Memory memory,
                                                  Address address) const override;
  [[nodiscard]] std::optional<std::int64_t> read_register(CoreIndex core,
                                                          std::string_view name) const override;
  [[nodiscard]] std::optional<Address> register_address(std::string_view name) const override;
  [[nodiscard]] std::string_view register_names() const override {
    return "pc, depth, steps, and each variable";
  }
  [[nodiscard]] std::span<const std::string_view> view_names() const override;
  [[nodiscard]] std::string view(CoreIndex core, std::string_view name) const override;
  [[nodiscard]] std::string operands(CoreIndex core) const override;
  [[nodiscard]] std::string state_json(StopKind kind) const override;

 private:
  static constexpr std::size_t space_words = 0x10000;
  struct Variable {
    std::string name;
    Word address;
    Type type;
    bool declared;
  };

  // drive.cpp
  [[nodiscard]] std::optional<Instruction> fetch(Address address) const;
  [[nodiscard]] std::int64_t load(Memory memory, std::uint32_t address, bool wide) const;
  void store(Memory memory, std::uint32_t address, bool wide, std::int64_t value);
  std::optional<Word> transfer(const Instruction& instruction, Word next);
  Word unwind(std::size_t depth);
  void operate(const Instruction& instruction);
  void preset(std::string_view flag, std::string_view text);

  // views.cpp
  [[nodiscard]] const Variable* find_variable(std::string_view name) const;
  [[nodiscard]] std::string value_text(const Variable& variable) const;
  /// The declared variables; with no symbols, the words of user memory that are not 0.
  [[nodiscard]] std::vector<Variable> shown_variables() const;

  Console* console_;
  std::vector<Variable> variables_;
  PerMemory<std::vector<Word>> words_{std::vector<Word>(space_words), std::vector<Word>(space_words)};
  std::vector<bool> holds_program_ = std::vector<bool>(space_words);
  Word ip_ = 0;
  std::vector<Word> stack_;
  std::size_t stack_words_ = 12;
  /// How deep the stack was before the CALLS that is active.
  std::optional<std::size_t> cancelable_;
};

}  // namespace asmkit::tml
