#include "asm/tml/parser.hpp"

#include <algorithm>

#include "asm/tml/encoder.hpp"
#include "base/lexical.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"
#include "isa/tml/table.hpp"

namespace asmkit::tml {
namespace {

namespace grammar {

namespace peg = tao::pegtl;
using lexical::CSpacing;

template <char... Characters>
struct Mark : peg::seq<peg::string<Characters...>, CSpacing> {};
template <typename Rule>
struct Keyword : peg::seq<Rule, peg::not_at<peg::identifier_other>> {};

struct LabelName : peg::plus<peg::identifier_other> {};
struct Label : peg::seq<LabelName, peg::one<':'>> {};

struct Fraction : peg::seq<peg::star<peg::digit>, peg::one<'.'>, peg::star<peg::digit>> {};
struct Digits : Keyword<peg::sor<peg::seq<peg::istring<'0', 'x'>, peg::plus<peg::xdigit>>, Fraction,
                                 peg::plus<peg::digit>>> {};
struct Number : peg::seq<peg::opt<peg::one<'-', '+'>, lexical::Blanks>, Digits> {};
struct Name : peg::plus<peg::identifier_other> {};
struct Negated : peg::seq<peg::one<'-'>, lexical::Blanks, Name> {};
struct Half : peg::seq<peg::one<'('>, peg::one<'l', 'L', 'h', 'H'>, peg::one<')'>> {};
struct Increment : peg::one<'+'> {};
struct PointerEnd : peg::one<')'> {};
struct Space : peg::identifier {};
struct Place : Digits {};
struct Variable : peg::seq<peg::sor<Negated, Name>, CSpacing, peg::opt<Half, CSpacing>> {};
struct Value : peg::sor<peg::seq<Number, CSpacing>, Variable> {};
struct Pointer : peg::seq<Mark<'('>, Variable, peg::opt<Increment, CSpacing>, PointerEnd, CSpacing, Mark<','>,
                          Space, CSpacing> {};

struct Extern : Keyword<TAO_PEGTL_ISTRING("extern")> {};
struct TypeName
    : Keyword<peg::sor<TAO_PEGTL_ISTRING("int"), TAO_PEGTL_ISTRING("long"), TAO_PEGTL_ISTRING("fixed")>> {};
struct Declaration
    : peg::seq<peg::opt<Extern, CSpacing>, TypeName, CSpacing,
               peg::list<peg::seq<Name, CSpacing, peg::opt<Mark<'@'>, Place, CSpacing>>, Mark<','>>> {};

struct Operator
    : peg::seq<peg::opt<peg::sor<peg::one<'+', '-'>, peg::two<'<'>, peg::two<'>'>>>, peg::one<'='>> {};
struct Destination : peg::sor<Pointer, peg::seq<Variable, peg::opt<Mark<','>, Space, CSpacing>>> {};
struct Assignment : peg::seq<Destination, Operator, CSpacing,
                             peg::sor<Pointer, peg::seq<Value, peg::opt<Mark<'<', '<'>, Value>>>> {};

struct CommandName : peg::seq<peg::opt<peg::one<'.', '!'>>, peg::identifier, peg::opt<peg::one<'!'>>> {};
struct Command : peg::seq<CommandName, CSpacing, peg::opt<peg::list<Value, Mark<','>>>> {};

/// Looking ahead runs no action, so nothing is recorded of a form that does not fit.
struct Whole : peg::sor<peg::seq<peg::at<peg::opt<Extern, CSpacing>, TypeName>, Declaration>,
                        peg::seq<peg::at<Destination, Operator>, Assignment>, Command> {};
struct RestOfStatement : peg::seq<peg::any, peg::until<peg::sor<peg::one<';', '\n'>, peg::eof>>> {};

}  // namespace grammar

struct StatementReader {
  Statement statement;

  Operand& last() { return statement.operands.back(); }
  void take(grammar::Number /*rule*/, std::string_view text) { statement.operands.push_back({text}); }
  void take(grammar::Name /*rule*/, std::string_view text) { statement.operands.push_back({text, true}); }
  void take(grammar::Negated /*rule*/, std::string_view /*text*/) { last().negated = true; }
  void take(grammar::Half /*rule*/, std::string_view text) { last().half = to_lower(text[1]); }
  void take(grammar::Increment /*rule*/, std::string_view /*text*/) { last().increments = true; }
  void take(grammar::PointerEnd /*rule*/, std::string_view /*text*/) { last().is_pointer = true; }
  void take(grammar::Space /*rule*/, std::string_view text) { last().space = text; }
  void take(grammar::Place /*rule*/, std::string_view text) { last().address = text; }
  void take(grammar::Extern /*rule*/, std::string_view /*text*/) { statement.is_extern = true; }
  void take(grammar::TypeName /*rule*/, std::string_view text) { head(Statement::Kind::Declaration, text); }
  void take(grammar::Operator /*rule*/, std::string_view text) { head(Statement::Kind::Assignment, text); }
  void take(grammar::CommandName /*rule*/, std::string_view text) { head(Statement::Kind::Command, text); }

  void head(Statement::Kind kind, std::string_view word) {
    statement.kind = kind;
    statement.word = word;
  }
};

bool is_motion_command(std::string_view word) {
  const std::string name = to_lower(word);
  return name.starts_with('!') ||
         std::ranges::count(
             words_of("mode cpa cpr extref tum0 tum1 sap sta stop0 stop1 stop2 stop3 homing axisid out"),
             name) > 0 ||
         std::ranges::any_of(all_forms(), [&](const Form& form) {
           return form.id == Id::Drive && to_lower(form.spelling) == name;
         });
}

}  // namespace

std::vector<Statement> parse(const AssembleJob& job, OriginId origin) {
  const std::string_view all = job.sources.file(job.file).text();
  const auto error = [&](std::string_view at, std::string message) -> Diagnostic& {
    return job.diagnostics.error({origin, static_cast<std::uint32_t>(at.data() - all.data())},
                                 std::move(message));
  };
  std::vector<Statement> statements;
  for (std::string_view rest = all;
       !(rest = rest.substr(lexical::prefix<lexical::CSpacing>(rest).size())).empty() &&
       !job.diagnostics.full();) {
    if (const std::string_view label = lexical::prefix<grammar::Label>(rest); !label.empty()) {
      statements.push_back({Statement::Kind::Label, rest, label.substr(0, label.size() - 1)});
      rest.remove_prefix(label.size());
      continue;
    }
    if (rest.starts_with("/*")) {
      error(rest, "this comment has no end");
      break;
    }
    StatementReader reader{{.text = rest}};
    const auto after = rest[0] == ';' ? rest : lexical::parse<grammar::Whole>(rest, reader);
    const std::string_view word = reader.statement.word;
    if (reader.statement.kind == Statement::Kind::Command && is_motion_command(word)) {
      error(rest, quote(word) + " is a motion or drive command, and those are not supported");
    } else if (!after) {
      error(rest, rest[0] == '\0' ? "a source cannot hold a NUL octet" : "this is no statement that we know");
    } else if (!after->starts_with(';')) {
      const std::string_view parsed = trim(rest.substr(0, rest.size() - after->size()));
      error(rest.substr(parsed.size()), "expected ';'")
          .hint(after->find_first_of("+-*/&|") == 0
                    ? "there are no expressions; a statement does one thing, as 'a += b;' does"
                    : "");
      rest.remove_prefix(parsed.size());
    } else {
      if (!word.empty()) statements.push_back(std::move(reader.statement));
      rest = after->substr(1);
      continue;
    }
    rest.remove_prefix(rest.starts_with('\n') ? 1 : lexical::prefix<grammar::RestOfStatement>(rest).size());
  }
  return statements;
}

bool recognises(std::string_view path, std::string_view /*content*/) {
  return to_lower(extension_of(path)) == ".tml" || to_lower(extension_of(path)) == ".sw";
}

}  // namespace asmkit::tml
