#pragma once

#include "asm/chip32/expressions.hpp"
#include "asm/chip32/statements.hpp"
#include "isa/chip32/codec.hpp"

namespace asmkit::chip32 {

/// Chip32 loaders are written for the assembler bass, which runs a source like a program, twice. The first
/// pass only finds the values of labels and constants. The second reports errors, and its octets are kept.
class Pass {
 public:
  Pass(const AssembleJob& job, Program& program, int number)
      : job_(job),
        program_(program),
        statements_(program.statements),
        names_(program.names),
        number_(number) {}

  /// Throws Abandoned.
  void run();
  Object take_object();

 private:
  /// The octets that one statement wrote.
  struct Written {
    Offset offset;
    Offset size;
    Content content;
    Location location;
  };

  // pass.cpp
  [[nodiscard]] bool last() const { return number_ == 2; }
  void run_block(std::uint32_t first, std::uint32_t end);
  /// Each of these three returns the index of the last statement that it dealt with.
  std::uint32_t run_compound(std::uint32_t index);
  std::uint32_t run_branches(std::uint32_t index);
  std::uint32_t skip_refused(std::uint32_t index);
  void refuse(std::uint32_t index, const Failure& failure);
  /// Makes it the present statement, and returns its text with every `{name}` replaced.
  std::string_view begin(const Statement& statement, std::string& buffer);
  bool holds(std::uint32_t index);
  void define_macro(std::string_view header, std::uint32_t index);
  void call_macro(std::string_view name, std::string_view arguments);
  /// Does nothing in the first pass.
  void report(const Failure& failure);
  void report_now(const Failure& failure);
  [[nodiscard]] bool follows_from_earlier_error(const Failure& failure) const;
  [[noreturn]] void abandon(ErrorCode code, const std::string& message, std::string hint = {});

  // places.cpp
  [[nodiscard]] SourceRange whole_statement() const;
  [[nodiscard]] std::optional<SourceRange> find_in_statement(std::string_view part) const;
  /// Where a part of the present statement is written; the whole statement if that cannot be told.
  [[nodiscard]] SourceRange locate(std::string_view part) const;
  [[nodiscard]] Locate locator() const {
    return [this](std::string_view part) { return locate(part); };
  }
  [[nodiscard]] std::optional<SourceRange> find_name(std::string_view name) const;
  [[nodiscard]] bool recording() const { return program_.recorder.active() && last(); }
  void record_definition(NameKind kind, std::string_view name, std::size_t id);
  void record_reference(NameKind kind, std::string_view name, std::size_t id);
  /// For `{name}`.
  void record_replacement(std::string_view name, std::size_t id);

  // simple_statements.cpp
  void obey(std::string_view text);
  bool obey_keyword(std::string_view keyword, std::string_view rest);
  void assign(std::string_view name, std::string_view expression);
  void unknown_statement(std::string_view text);
  void declare(std::string_view keyword, std::string_view rest);
  void define_constant(std::string_view name, std::int64_t value, bool is_label);
  void name_output(std::string_view rest);
  void data(std::size_t width, std::string_view items);
  void fill(std::string_view operands);
  /// An unknown name stands for `pc`, or throws Failure if the value `must_be_known`.
  std::int64_t value(std::string_view text, std::int64_t pc, bool must_be_known = false);
  [[nodiscard]] std::int64_t pc() const { return static_cast<std::int64_t>(base_ + offset_); }
  void seek(std::int64_t offset);
  void write(ByteView octets, Content content);

  // instructions.cpp
  bool instruction(std::string_view mnemonic, std::string_view operands);
  bool is_long(std::string_view text);
  std::uint32_t operand_value(Operand kind, std::string_view text, std::int64_t pc);

  const AssembleJob& job_;
  Program& program_;
  std::span<Statement> statements_;
  Names& names_;
  int number_;

  /// The present statement: its place, and its text with every `{name}` replaced.
  Location at_;
  std::string_view text_;
  /// Counts those that were held back too.
  std::size_t failures_ = 0;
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
  /// What to add to `offset_` to get the address, modulo 2^64.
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
