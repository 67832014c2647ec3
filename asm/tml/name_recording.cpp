#include "asm/tml/name_recording.hpp"

#include <algorithm>

#include "asm/name_recorder.hpp"
#include "base/text.hpp"
#include "isa/tml/predefined.hpp"
#include "isa/tml/variables.hpp"

// This works from the parsed statements, apart from the encoder, so a statement with an error keeps its
// names.

namespace asmkit::tml {
namespace {

class NameCollector {
 public:
  explicit NameCollector(const AssembleJob& job) : recorder_(job) {}

  void collect(std::span<const Statement> statements) {
    for (const Predefined& each : predefined) variables_.insert(to_lower(each.name));
    // Definitions go first, so that a use need not guess what a later name is.
    for (const Statement& statement : statements) {
      if (statement.kind == Statement::Kind::Label) define_label(statement.word);
      if (statement.kind == Statement::Kind::Declaration) declare(statement);
    }
    for (const Statement& statement : statements) {
      if (statement.kind == Statement::Kind::Command) command(statement);
      if (statement.kind == Statement::Kind::Assignment) assignment(statement);
    }
  }

 private:
  enum class Mention : bool { Reference, Definition };

  Name& record(NameKind kind, const Token& name, Mention mention) {
    const NameRecorder::Key key{kind, to_lower(name.text)};
    const SourceRange at = name.range();
    const bool first = recorder_.find(key) == nullptr;
    Name& entry = mention == Mention::Definition ? recorder_.define(key, at) : recorder_.refer(key, at);
    if (first) entry.spelling = name.text;
    if (kind == NameKind::Label) entry.link_name = key.text;
    return entry;
  }

  void define_label(const Token& name) {
    variables_.erase(to_lower(name.text));  // it hides a predefined one
    labels_.insert(to_lower(name.text));
    record(NameKind::Label, name, Mention::Definition);
  }

  void declare(const Statement& statement) {
    for (const Operand& name : statement.operands) {
      variables_.insert(to_lower(name.text));
      Name& entry =
          record(NameKind::Variable, name, statement.is_extern ? Mention::Reference : Mention::Definition);
      if (name.address.empty()) entry.link_name = typed_symbol(declared_type(statement), name.text);
    }
  }

  /// `if_unknown` is what a name that this file does not define would have to be.
  void use(const Operand& operand, NameKind if_unknown) {
    if (!operand.is_name || !operand.bits.empty()) return;
    const std::string name = to_lower(operand.text);
    NameKind kind =
        operand.is_pointer || operand.negated || operand.half != 0 ? NameKind::Variable : if_unknown;
    if (labels_.contains(name)) kind = NameKind::Label;
    if (variables_.contains(name)) kind = NameKind::Variable;
    record(kind, operand, Mention::Reference);
  }

  void use_target(const Operand& operand) {
    const bool numeric_label = !operand.is_name && labels_.contains(to_lower(operand.text));
    if (numeric_label) record(NameKind::Label, operand, Mention::Reference);
    use(operand, NameKind::Label);
  }

  void command(const Statement& statement) {
    const std::string word = to_lower(statement.word.text);
    const std::vector<Operand>& operands = statement.operands;
    if (word == ".word" || word == "@") {
      for (const Operand& operand : operands) use_target(operand);
    } else if (word == "goto" || word == "call" || word == "calls") {
      if (!operands.empty()) use_target(operands[0]);
      if (operands.size() > 1) use(operands[1], NameKind::Variable);  // a third is the condition
    } else if (word != "mode") {
      for (const Operand& operand : operands) use(operand, NameKind::Variable);
    }
  }

  void assignment(const Statement& statement) {
    use(statement.operands[0], NameKind::Variable);
    const bool takes_label = statement.word.text != "*" && statement.word.text != "/=";
    use(statement.operands[1], takes_label ? NameKind::Label : NameKind::Variable);
  }

  NameRecorder recorder_;
  // In lower case.
  std::set<std::string> labels_;
  std::set<std::string> variables_;
};

}  // namespace

void record_names(const AssembleJob& job, std::span<const Statement> statements) {
  NameCollector(job).collect(statements);
}

}  // namespace asmkit::tml
