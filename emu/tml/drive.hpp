#pragma once

#include "emu/single_core.hpp"
#include "isa/tml/codec.hpp"
#include "isa/tml/predefined.hpp"

namespace asmkit::tml {

/// The part of a Technosoft drive that runs jumps, calls and integer instructions. No motor is emulated.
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
  [[nodiscard]] std::optional<Address> variable_address(std::string_view name) const override;
  [[nodiscard]] std::size_t word_octets() const override { return sizeof(Word); }
  [[nodiscard]] std::span<const RegisterName> register_names() const override;
  [[nodiscard]] std::span<const std::string_view> view_names() const override;
  [[nodiscard]] state::Value view(CoreIndex core, std::string_view name) const override;
  [[nodiscard]] state::Value operands(CoreIndex core) const override;
  [[nodiscard]] state::Record final_state() const override;

  void write_register(CoreIndex core, std::string_view name, std::int64_t value) override;
  void write_cell(CoreIndex core, Memory memory, Address address, std::uint64_t value) override;
  void push_operand(CoreIndex core, std::uint64_t value) override;
  void jump_to(CoreIndex core, Address address) override;
  void begin_call(CoreIndex core, Address address) override;

 private:
  static constexpr std::size_t space_words = 0x10000;
  struct Variable {
    std::string name;
    Word address;
    Type type;
    /// False for a variable that is built into the drive.
    bool declared;
  };

  // drive.cpp
  [[nodiscard]] std::optional<Instruction> fetch(Address address) const;
  [[nodiscard]] std::int64_t load(Memory memory, std::uint32_t address, bool wide) const;
  void store(Memory memory, std::uint32_t address, bool wide, std::int64_t value);
  /// Runs a jump, call or return. Returns where it goes, if it does.
  std::optional<Word> transfer(const Instruction& instruction, Word next);
  /// Ends the call that was made at that depth, and all within it. Returns the address to go back to.
  Word unwind(std::size_t depth);
  void operate(const Instruction& instruction);
  void declare_variables(const DebugInfo& debug);
  void preset(std::string_view flag, std::string_view text);

  // views.cpp
  [[nodiscard]] const Variable* find_variable(std::string_view name) const;
  [[nodiscard]] std::int64_t bits_of(const Variable& variable) const;
  /// False for an image with no symbols, such as an .sw file.
  [[nodiscard]] bool has_declared_variables() const { return variables_.front().declared; }
  /// The declared variables or, if there are none, the words of user memory that are not 0. Then the built-in
  /// variables that are not 0. Each gets `field_layout`.
  [[nodiscard]] state::Record shown_variables(std::string_view field_layout) const;

  Console* console_;
  /// The declared ones by address, and then the built-in ones.
  std::vector<Variable> variables_;
  PerMemory<std::vector<Word>> words_{std::vector<Word>(space_words), std::vector<Word>(space_words)};
  std::vector<bool> holds_program_ = std::vector<bool>(space_words);
  Word ip_ = 0;
  std::vector<Word> stack_;
  std::size_t stack_words_ = 12;
  /// The depth of the stack before the CALLS that is under way: a call that ABORT can cancel.
  std::optional<std::size_t> cancelable_;
};

}  // namespace asmkit::tml
