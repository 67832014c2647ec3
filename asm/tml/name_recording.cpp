#include "asm/tml/name_recording.hpp"

#include <algorithm>

#include "asm/name_recorder.hpp"
#include "base/text.hpp"
#include "isa/tml/variables.hpp"

// This works from the parsed statements, apart from the encoder, so a statement with an error keeps its
// names.

namespace asmkit::tml {
namespace {

class NameCollector {
 public:
  NameCollector(const AssembleJob& job, OriginId origin)
      : recorder_(job), origin_(origin), all_(job.sources.file(job.file).text()) {}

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

  Name& record(NameKind kind, std::string_view name, Mention mention) {
    const NameRecorder::Key key{kind, to_lower(name)};
    const SourceRange at({origin_, static_cast<std::uint32_t>(name.data() - all_.data())}, name.size());
    const bool first = recorder_.find(key) == nullptr;
    Name& entry = mention == Mention::Definition ? recorder_.define(key, at) : recorder_.refer(key, at);
    if (first) entry.spelling = name;
    if (kind == NameKind::Label) entry.link_name = key.text;
    return entry;
  }

  void define_label(std::string_view name) {
    labels_.insert(to_lower(name));
    record(NameKind::Label, name, Mention::Definition);
  }

  void declare(const Statement& statement) {
    for (const Operand& name : statement.operands) {
      variables_.insert(to_lower(name.text));
      Name& entry = record(NameKind::Variable, name.text,
                           statement.is_extern ? Mention::Reference : Mention::Definition);
      if (name.address.empty()) entry.link_name = typed_symbol(declared_type(statement), name.text);
    }
  }

  /// `if_unknown` is what a name that this file does not define would have to be.
  void use(const Operand& operand, NameKind if_unknown) {
    if (!operand.is_name) return;
    const std::string name = to_lower(operand.text);
    NameKind kind =
        operand.is_pointer || operand.negated || operand.half != 0 ? NameKind::Variable : if_unknown;
    if (labels_.contains(name)) kind = NameKind::Label;
    if (variables_.contains(name)) kind = NameKind::Variable;
    record(kind, operand.text, Mention::Reference);
  }

  void use_target(const Operand& operand) {
    const bool numeric_label = !operand.is_name && labels_.contains(to_lower(operand.text));
    if (numeric_label) record(NameKind::Label, operand.text, Mention::Reference);
    use(operand, NameKind::Label);
  }

  void command(const Statement& statement) {
    const std::string word = to_lower(statement.word);
    const std::vector<Operand>& operands = statement.operands;
    if (word == ".word") {
      for (const Operand& operand : operands) use_target(operand);
    } else if (word == "goto" || word == "call" || word == "calls") {
      if (!operands.empty()) use_target(operands[0]);
      if (operands.size() > 1) use(operands[1], NameKind::Variable);  // a third is the condition
    } else {
      for (const Operand& operand : operands) use(operand, NameKind::Variable);
    }
  }

  void assignment(const Statement& statement) {
    use(statement.operands[0], NameKind::Variable);
    use(statement.operands[1], NameKind::Label);
  }

  NameRecorder recorder_;
  OriginId origin_;
  std::string_view all_;
  // In lower case.
  std::set<std::string> labels_;
  std::set<std::string> variables_;
};

}  // namespace

void record_names(const AssembleJob& job, OriginId origin, std::span<const Statement> statements) {
  NameCollector(job, origin).collect(statements);
}

}  // namespace asmkit::tml
