#include "asm/tml/encoder.hpp"

#include <fmt/format.h>

#include "asm/tml/assignments.hpp"
#include "asm/tml/commands.hpp"
#include "asm/tml/name_recording.hpp"
#include "asm/tml/parser.hpp"
#include "base/text.hpp"

// Hands each statement of a TML source to the part that knows its kind, and reports what goes wrong.

namespace asmkit::tml {
namespace {

class Encoder {
 public:
  explicit Encoder(const AssembleJob& job)
      : job_(job),
        lost_(job),
        origin_(job.sources.add_origin({job.file, OriginKind::File, {}, 0})),
        builder_(job.isa, job.sources.file(job.file).name(), {origin_, 0}, job.options.record_lines,
                 job.diagnostics),
        source_(parse(job, origin_, lost_)),
        names_(job, builder_, lost_, source_.statements) {}

  Object assemble() {
    if (job_.names != nullptr) record_names(job_, source_.statements);
    for (const Statement& statement : source_.statements) {
      try {
        encode(statement);
      } catch (const Failure& failure) {
        report(failure.or_at(statement.whole.range()), statement);
      }
      if (job_.diagnostics.full()) break;
    }
    if (source_.includes_after_end) close_as_the_vendor_does();
    names_.finish();
    lost_.hide_from_linker(builder_.object());
    return std::move(builder_.object());
  }

 private:
  void encode(const Statement& statement) {
    const std::string word = to_lower(statement.word.text);
    const bool is_data = word == "@" || word == ".word";
    const bool is_instruction = statement.kind == Statement::Kind::Assignment ||
                                (statement.kind == Statement::Kind::Command && !is_data && word != ".org");
    if (!is_instruction && !statement.sent_to.empty())
      statement.whole.fail(ErrorCode::Misplaced, "only an instruction can be sent to an axis");
    if (statement.kind == Statement::Kind::Label) return names_.define_label(statement.word);
    if (statement.kind == Statement::Kind::Declaration) return names_.declare(statement);
    if (is_data) return data_words(statement);
    if (!is_instruction) return begin_block(statement);
    emit(statement.kind == Statement::Kind::Command ? command(statement, names_)
                                                    : assignment(statement, names_, job_.diagnostics),
         statement, builder_);
  }

  void report(const Failure& failure, const Statement& statement) {
    if (failure.code == ErrorCode::Undefined && lost_.includes(to_lower(job_.sources.text_of(failure.range))))
      return;
    const std::string hint = semicolon_hint(job_.sources, statement.whole.at);
    job_.diagnostics.report(failure).hint(hint.empty() ? failure.hint : hint);
    // A declaration that fails, or a mistyped one, leaves its names undeclared.
    if (statement.kind == Statement::Kind::Declaration || failure.code == ErrorCode::UnknownWord ||
        statement.kind == Statement::Kind::Label)
      lost_.add_words_of(to_lower(statement.whole.text));
  }

  static void expect_operands(const Statement& statement, bool right, std::string_view form) {
    if (!right)
      statement.word.fail(ErrorCode::Operand, fmt::format("{} takes {}", quote(statement.word.text), form));
  }

  void data_words(const Statement& statement) {
    if (statement.word.text == "@")
      expect_operands(statement, statement.operands.size() == 1, "a label, or 0");
    expect_operands(statement, !statement.operands.empty(), "one or more numbers");
    for (const Operand& operand : statement.operands)
      emit_word(names_.immediate(operand, Type::Int), statement, builder_);
  }

  void begin_block(const Statement& statement) {
    expect_operands(statement, statement.operands.size() == 1, "an address");
    const Quantity address = number_of(statement.operands[0], Type::Int);
    builder_.open_section(job_.sources.keep(fmt::format("block{}", builder_.object().sections.size())),
                          statement.whole.at);
    builder_.section().address.program = static_cast<Address>(address.number);
  }

  /// The vendor's compiler ends a project with a word of 0.
  void close_as_the_vendor_does() {
    const std::string_view text = job_.sources.file(job_.file).text();
    builder_.cell(Memory::Program, {}, Location{origin_, static_cast<std::uint32_t>(text.size() - 1)});
  }

  const AssembleJob& job_;
  LostNames lost_;
  OriginId origin_;
  ObjectBuilder builder_;
  ParsedSource source_;
  Names names_;
};

}  // namespace

std::optional<Object> assemble(const AssembleJob& job) {
  try {
    return Encoder(job).assemble();
  } catch (const Abandoned&) {
    return std::nullopt;
  }
}

}  // namespace asmkit::tml
