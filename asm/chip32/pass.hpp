#pragma once

#include <utility>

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
        number_(number),
        most_steps_(limits::expansions + statements_.size()),
        most_names_(limits::expansions / 4 + 2 * statements_.size()) {}

  /// Throws Abandoned.
  void run();
  Object take_object();

 private:
  /// What a search for a file adds to `count_octets`, as it takes far longer than a statement.
  static constexpr std::size_t file_search_octets = 1024;
  static constexpr std::size_t growth_step = 4096;
  static constexpr Field offsets{"offset", 0, 0, 0, limits::image_octets, {}};

  /// The octets that one statement wrote.
  struct Written {
    Offset offset;
    Offset size;
    Content content;
    Location location;
  };

  /// Counts one level of nesting, and holds an inline frame for the parameters of a formula.
  class FormulaFrame {
   public:
    explicit FormulaFrame(Pass& pass);
    FormulaFrame(const FormulaFrame&) = delete;
    FormulaFrame& operator=(const FormulaFrame&) = delete;
    ~FormulaFrame();

   private:
    Pass& pass_;
  };

  /// What an expression's value depends on, besides the names.
  struct Setting {
    std::int64_t pc = 0;
    bool must_be_known = false;
  };

  // pass.cpp
  void define_from_command_line();
  [[nodiscard]] bool last() const { return number_ == 2; }
  void run_block(std::uint32_t first, std::uint32_t end);
  void run_plain(Statement& statement, std::string& buffer);
  /// Each of these three returns the index of the last statement that it dealt with.
  std::uint32_t run_compound(std::uint32_t index);
  std::uint32_t run_branches(std::uint32_t index);
  std::uint32_t skip_refused(std::uint32_t index);
  void refuse(std::uint32_t index, const Failure& failure);
  /// Makes it the present statement, and returns its text with every `{name}` replaced.
  std::string_view begin(Statement& statement, std::string& buffer);
  bool holds(std::uint32_t index);
  void run_scope(std::string_view name, std::uint32_t index);
  /// These two abandon the assembly at their limits.
  void count_step() {
    if (++executed_ > most_steps_ || names_.count() > most_names_) abandon_endless_run();
  }
  [[noreturn]] void abandon_endless_run();
  void count_octets(std::size_t octets);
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
  void record_definition(NameKind kind, std::string_view name, std::size_t id,
                         std::optional<std::int64_t> number = {});
  void record_reference(NameKind kind, std::string_view name, std::size_t id);
  /// For `{name}`.
  void record_replacement(std::string_view name, std::size_t id);

  // macros.cpp
  /// Replaces every `{name}`.
  void substitute(std::string& text);
  /// Nothing if what stands between the braces names no text.
  std::optional<std::string> replacement_for(std::string_view braced);
  /// `list` has no parentheses.
  std::vector<Parameter> read_parameters(std::string_view list);
  void bind(const Parameter& parameter, std::string_view argument);
  void define_macro(std::string_view statement, std::uint32_t index);
  /// A statement of the form `name(arguments)`.
  void call(std::string_view name, std::string_view arguments);
  void run_macro(std::string_view name, const Macro& macro, std::span<const std::string_view> arguments);

  // values.cpp
  /// An unknown name stands for `pc`, or throws Failure if the value `must_be_known`.
  std::int64_t value(std::string_view text, std::int64_t pc, bool must_be_known = false);
  /// Throws Failure unless it lies from `least` to `most`.
  std::int64_t value_within(std::string_view text, std::string_view what, std::int64_t least,
                            std::int64_t most);
  /// The number in `result`, which `text` gave; or else what `value` does about its problem.
  std::int64_t accept(const Evaluated& result, std::string_view text, Setting setting) {
    return result.ok() ? result.value : reject(result.problem, text, setting);
  }
  std::int64_t reject(std::string_view problem, std::string_view text, Setting setting);
  /// Within a call an error ends the whole call, which might otherwise recurse on a made-up value.
  [[nodiscard]] bool errors_pass_on(Setting setting) const {
    return setting.must_be_known || formula_depth_ > 0;
  }
  Evaluated value_of_expression(std::string_view text, Setting setting);
  Evaluated value_of_name(std::string_view name, Setting setting);
  /// `term` is a call or an array's element.
  std::int64_t value_of_call(std::string_view term, Setting setting);
  std::optional<std::int64_t> built_in(std::string_view name, std::span<const std::string_view> arguments,
                                       Setting setting);
  [[nodiscard]] static bool is_function_for_effect(std::string_view name) {
    return name == "assert" || name == "array.sort";
  }
  Array& array_named(std::string_view name);
  std::int64_t& element(std::string_view name, std::string_view index, Setting setting);

  // declarations.cpp
  /// False if `keyword` begins no declaration.
  bool declare(std::string_view keyword, std::string_view rest, Level level);
  void declare_formula(Formula::Kind kind, std::string_view name, std::string_view parameters,
                       std::string_view body, Level level);
  void declare_array(std::string_view rest, Level level);
  /// For the statement `name:`.
  void define_label(std::string_view name);
  void define_constant(std::string_view name, std::int64_t value, bool is_label) {
    define_constant(names_.entry(names_.declare(name)), name, value, is_label);
  }
  void define_constant(Entry& named, std::string_view name, std::int64_t value, bool is_label);
  void assign(std::string_view name, std::string_view expression);

  // simple_statements.cpp
  void obey(std::string_view text) {
    if (!instruction(text)) obey_other(text);
  }
  void obey_other(std::string_view text);
  bool obey_keyword(std::string_view keyword, std::string_view rest);
  void unknown_statement(std::string_view text);
  void name_output(std::string_view rest);
  /// `print`, `notice`, `warning` or `error`.
  void tell(std::string_view keyword, std::string_view items);
  std::string message_part(std::string_view item);

  // data.cpp
  void data(std::size_t width, std::string_view items);
  void fill(std::string_view operands);
  void insert(std::string_view operands);
  const std::string& binary_file(std::string_view quoted_name);
  void map_characters(std::string_view operands);
  /// `enqueue` or `dequeue`.
  void save_or_restore(bool save, std::string_view operands);
  [[nodiscard]] std::int64_t pc() const { return static_cast<std::int64_t>(base_ + offset_); }
  [[gnu::always_inline]] void seek(std::int64_t offset) {
    if (!offsets.holds(offset)) refuse_offset(offset);
    offset_ = static_cast<std::size_t>(offset);
    if (!last() || offset_ <= size_) return;
    if (offset_ > octets_.size()) octets_.resize(offset_ + growth_step);
    if (std::exchange(size_, offset_) <= ram_octets && size_ > ram_octets) warn_of_size();
  }
  [[noreturn]] void refuse_offset(std::int64_t offset) const;
  void warn_of_size();
  /// Moves past that many octets, and returns them to be filled in. The first pass gets none.
  [[gnu::always_inline]] std::span<std::uint8_t> take_room(std::size_t size, Content content) {
    if (!has_architecture_) report_missing_architecture();
    if ((written_octets_ += size) > 2 * limits::image_octets) abandon_large_image();
    const std::size_t start = offset_;
    seek(static_cast<std::int64_t>(start + size));
    if (!last()) return {};
    if (job_.options.record_lines) record_written(start, size, content);
    return std::span(octets_).subspan(start, size);
  }
  void record_written(std::size_t start, std::size_t size, Content content);
  void report_missing_architecture();
  [[noreturn]] void abandon_large_image();
  void write(ByteView octets, Content content);

  // instructions.cpp
  /// False if `text` does not begin with a mnemonic.
  bool instruction(std::string_view text);
  void write_instruction(ParsedInstruction parsed, std::string_view expression);
  [[gnu::always_inline]] void write_encoded(std::uint64_t octets, std::size_t size) {
    const bool is_odd = pc() % 2 != 0;
    if (!std::exchange(last_instruction_was_odd_, is_odd) && is_odd) warn_of_odd_address();
    const std::span<std::uint8_t> room = take_room(size, Content::Instruction);
    if (room.empty()) return;
    // It has one, two or three words. Storing the first, the middle and the last one spares a loop.
    for (const std::size_t at : {std::size_t{0}, size / 4 * 2, size - 2})
      store_little(room.subspan(at, 2), octets >> (8 * at));
  }
  void warn_of_odd_address();
  bool is_long_literal(std::string_view text);
  bool is_long_name(std::string_view name);
  std::uint32_t operand_value(Operand kind, std::string_view text, bool is_name, std::int64_t pc);
  void warn_of_operand(Operand kind, std::string_view text, std::int64_t number);

  const AssembleJob& job_;
  Program& program_;
  std::span<Statement> statements_;
  Names& names_;
  int number_;
  std::size_t most_steps_;
  std::size_t most_names_;

  /// The present statement, its place, and its text with every `{name}` replaced.
  Statement* statement_ = nullptr;
  Location at_;
  std::string_view text_;
  /// Counts those that were held back too.
  std::size_t failures_ = 0;
  /// Of the macro use being run; None outside macros.
  OriginId expansion_ = OriginId::None;
  std::size_t depth_ = 0;
  std::size_t executed_ = 0;
  /// How many `FormulaFrame`s there are.
  std::size_t formula_depth_ = 0;
  std::size_t handled_octets_ = 0;
  std::size_t written_octets_ = 0;
  std::size_t macro_calls_ = 0;
  std::int64_t plus_labels_ = 0;
  std::int64_t minus_labels_ = 0;
  bool has_architecture_ = false;

  /// It grows in steps, so only the first `size_` are the image.
  Bytes octets_;
  std::size_t size_ = 0;
  std::size_t offset_ = 0;
  /// What to add to `offset_` to get the address, modulo 2^64.
  std::uint64_t base_ = 0;
  /// By `enqueue`: offsets and bases.
  std::vector<std::uint64_t> saved_;
  bool big_endian_ = false;
  /// What each character of a string stands for. Empty until there is a `map`.
  std::vector<std::uint64_t> character_map_;
  std::vector<Written> written_;
  std::vector<Symbol> labels_;
  std::vector<NamedValue> constants_;
  std::string output_;
  bool last_instruction_was_odd_ = false;
  /// The first instruction that is longer than it was in the first pass.
  Location grown_at_;
  // Kept between statements to spare an allocation for each.
  std::vector<std::string_view> items_;
  Bytes encoded_;
};

}  // namespace asmkit::chip32
