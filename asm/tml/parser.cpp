#include "asm/tml/parser.hpp"

#include <algorithm>

#include "asm/foreign_comment.hpp"
#include "asm/tml/encoder.hpp"
#include "base/lexical.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"
#include "isa/tml/table.hpp"

// Cuts a TML source into statements and their operands. What a name means is left to the encoder.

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

/// The kind of statement is chosen by looking ahead, which runs no actions. Simply trying each kind would
/// leave the operands of a failed try in the statement.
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

std::string missing_semicolon_hint(std::string_view found) {
  if (found.starts_with('#')) return comment_hint("//");
  return found.find_first_of("+-*/&|") == 0
             ? "there are no expressions; a statement does one thing, as 'a += b;' does"
             : "";
}

bool is_motion_command(std::string_view word) {
  const std::string name = to_lower(word);
  return name.starts_with('!') ||
         std::ranges::count(
             words_of("mode cpa cpr extref tum0 tum1 sap sta stop0 stop1 stop2 stop3 homing axisid out"),
             name) > 0 ||
         std::ranges::any_of(all_forms(), [&](const Form& form) {
           return form.id > Id::Widen && to_lower(form.spelling) == name;
         });
}

}  // namespace

Type declared_type(const Statement& declaration) {
  return static_cast<Type>(std::ranges::find(type_names, to_lower(declaration.word)) - type_names.begin());
}

std::string semicolon_hint(const Sources& sources, Location at) {
  const std::string_view line = trim(sources.file(at).line_text(sources.line(at)));
  return line.starts_with(';') ? "';' ends a statement; " + comment_hint("//") : "";
}

std::vector<Statement> parse(const AssembleJob& job, OriginId origin, LostNames& lost) {
  const std::string_view all = job.sources.file(job.file).text();
  const auto place = [&](std::string_view part) {
    return Location{origin, static_cast<std::uint32_t>(part.data() - all.data())};
  };
  std::vector<Statement> statements;
  for (std::string_view rest = all;
       !(rest = rest.substr(lexical::prefix<lexical::CSpacing>(rest).size())).empty() &&
       !job.diagnostics.full();) {
    if (const std::string_view label = lexical::prefix<grammar::Label>(rest); !label.empty()) {
      statements.push_back({Statement::Kind::Label, label, label.substr(0, label.size() - 1)});
      rest.remove_prefix(label.size());
      continue;
    }
    if (rest.starts_with("/*")) {
      job.diagnostics.error(ErrorCode::Unbalanced, SourceRange(place(rest), 2), "this comment has no end");
      lost.add_words_of(to_lower(rest));
      break;
    }
    StatementReader reader;
    const auto after = rest[0] == ';' ? rest : lexical::parse<grammar::Whole>(rest, reader);
    const std::string_view parsed =
        after ? trim(rest.substr(0, rest.size() - after->size())) : rest.substr(0, 0);
    const std::string_view word = reader.statement.word;
    const bool is_motion = reader.statement.kind == Statement::Kind::Command && is_motion_command(word);
    if (after && after->starts_with(';') && !is_motion) {
      reader.statement.text = parsed;
      if (!word.empty()) statements.push_back(std::move(reader.statement));
      rest = after->substr(1);
      continue;
    }

    const char* const start = rest.data();
    if (const auto comment = after ? std::nullopt : foreign_comment_at(rest);
        comment && comment->mark != "(" && !comment->doubtful) {
      job.diagnostics.report(comment->failure(place(rest), "//"));
      if (comment->unclosed) lost.add_words_of(to_lower(rest));
      rest.remove_prefix(comment->text.size());
      continue;
    }
    const std::string hint = semicolon_hint(job.sources, place(rest));
    if (is_motion) {
      job.diagnostics.error(ErrorCode::Unsupported, SourceRange(place(word), word.size()),
                            quote(word) + " is a motion or drive command, and those are not supported");
    } else if (rest[0] == '\0') {
      job.diagnostics.error(ErrorCode::Encoding, SourceRange(place(rest), 1),
                            "a source cannot hold a NUL octet");
    } else if (!after) {
      job.diagnostics.error(ErrorCode::Syntax, place(rest), "this is no statement that we know").hint(hint);
    } else if (!hint.empty()) {
      job.diagnostics.error(ErrorCode::Syntax, place(rest), "expected ';' after this statement").hint(hint);
    } else if (after->starts_with("/*")) {
      rest = *after;  // the comment has no end, which is reported next
      lost.add_words_of(to_lower(parsed));
      continue;
    } else {
      job.diagnostics.error(ErrorCode::Syntax, place(rest.substr(parsed.size())), "expected ';'")
          .hint(missing_semicolon_hint(*after));
      rest.remove_prefix(parsed.size());
    }
    rest.remove_prefix(rest.starts_with('\n') ? 1 : lexical::prefix<grammar::RestOfStatement>(rest).size());
    lost.add_words_of(to_lower({start, static_cast<std::size_t>(rest.data() - start)}));
  }
  return statements;
}

bool recognises(std::string_view path, std::string_view /*content*/) {
  return to_lower(extension_of(path)) == ".tml" || to_lower(extension_of(path)) == ".sw";
}

}  // namespace asmkit::tml
