#pragma once

#include "asm/chip32/names.hpp"
#include "asm/chip32/statements.hpp"
#include "isa/chip32/codec.hpp"

namespace asmkit::chip32 {

/// bass runs a source as a program, twice. The first pass only finds the labels and constants; the second
/// reports what is wrong, and its bytes are kept.
class Pass {
 public:
  Pass(const AssembleJob& job, std::span<const Statement> statements, Names& names, int number)
      : job_(job), statements_(statements), names_(names), number_(number) {}

  /// Throws Abandoned.
  void run();
  Object take_object();

 private:
  struct Written {
    Offset offset;
    Offset size;
    Content content;
    Location location;
  };

  // pass.cpp
  [[nodiscard]] bool last() const { return number_ == 2; }
  void run_block(std::uint32_t first, std::uint32_t end);
  std::uint32_t run_compound(std::uint32_t index);
  /// Makes it the present statement, and returns its text with every `{name}` replaced.
  std::string_view begin(const Statement& statement, std::string& buffer);
  bool holds(const Statement& statement, std::size_t keyword_size);
  void define_macro(std::string_view header, std::uint32_t index);
  void call_macro(std::string_view name, std::string_view arguments);
  void report(const Failure& failure);
  [[noreturn]] void abandon(const std::string& message, std::string hint = {});
  Diagnostic& warn(Warning warning, std::string message);

  // simple_statements.cpp
  void obey(std::string_view text);
  bool obey_keyword(std::string_view keyword, std::string_view rest);
  void declare(std::string_view keyword, std::string_view rest);
  void define_constant(std::string_view name, std::int64_t value, bool is_label);
  void name_output(std::string_view rest);
  void data(std::size_t width, std::string_view items);
  void fill(std::string_view operands);
  std::int64_t value(std::string_view text, std::int64_t pc, bool must_be_known = false);
  [[nodiscard]] std::int64_t pc() const { return static_cast<std::int64_t>(base_ + offset_); }
  void seek(std::int64_t offset);
  void write(ByteView octets, Content content);

  // instructions.cpp
  bool instruction(std::string_view mnemonic, std::string_view operands);
  bool is_long(std::string_view text);
  std::uint32_t operand_value(Operand kind, std::string_view text, std::int64_t pc);

  const AssembleJob& job_;
  std::span<const Statement> statements_;
  Names& names_;
  int number_;

  Location at_;
  /// Of the macro use being run; None outside macros.
  OriginId expansion_ = OriginId::None;
  std::size_t depth_ = 0;
  std::size_t executed_ = 0;
  std::size_t substituted_octets_ = 0;
  std::size_t written_octets_ = 0;
  std::size_t macro_calls_ = 0;
  std::int64_t plus_labels_ = 0;
  std::int64_t minus_labels_ = 0;
  bool has_architecture_ = false;

  Bytes octets_;
  std::size_t offset_ = 0;
  /// The address less the offset, modulo 2^64.
  std::uint64_t base_ = 0;
  std::vector<Written> written_;
  std::vector<Symbol> labels_;
  std::vector<NamedValue> constants_;
  std::string output_;
  bool told_of_size_ = false;
  bool last_instruction_was_odd_ = false;
  /// The first instruction that is longer than it was in the first pass.
  Location grown_at_;
  // Kept between statements to spare an allocation for each.
  std::vector<std::string_view> items_;
  Bytes encoded_;
};

}  // namespace asmkit::chip32
