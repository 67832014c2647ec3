#pragma once

#include "asm/assembler.hpp"
#include "base/text.hpp"
#include "isa/vertex/names.hpp"
#include "isa/vertex/table.hpp"

namespace asmkit::vertex {

namespace grammar {

namespace peg = tao::pegtl;

struct Remark : peg::sor<lexical::CComment, peg::seq<peg::one<'#'>, peg::star<peg::not_one<'\n'>>>> {};
struct WithinLine : peg::star<peg::sor<lexical::Blank, Remark>> {};
struct AcrossLines : peg::star<peg::sor<lexical::Blank, peg::eol, Remark>> {};
struct Sign : peg::opt<peg::one<'+', '-'>> {};
struct Digits : peg::plus<peg::digit> {};
struct Ends : peg::not_at<peg::sor<peg::identifier_other, peg::one<'.'>>> {};
struct Integer : peg::seq<Sign, Digits, Ends> {};
struct Real : peg::seq<Sign, peg::sor<peg::seq<peg::star<peg::digit>, peg::one<'.'>, Digits>, Digits>,
                       peg::opt<peg::one<'e', 'E'>, Sign, Digits>, Ends> {};
struct Truth : peg::seq<peg::sor<TAO_PEGTL_STRING("true"), TAO_PEGTL_STRING("false")>, Ends> {};
struct String : peg::seq<peg::one<'"'>, names::Text, peg::one<'"'>> {};
struct RestOfStatement
    : peg::seq<peg::star<peg::sor<String, Remark, peg::not_one<'\n', ';', '}'>>>, peg::opt<peg::one<';'>>> {};

}  // namespace grammar

/// Takes the parts of a statement off the front of the source, each with the blanks and comments after it on
/// its line. Members throw Failure.
class TokenReader {
 protected:
  TokenReader(const AssembleJob& job, OriginId origin)
      : job_(job), origin_(origin), all_(job.sources.file(job.file).text()), rest_(all_) {}

  [[nodiscard]] SourceRange locate(std::string_view part) const {
    return {{origin_, static_cast<std::uint32_t>(part.data() - all_.data())}, part.size()};
  }
  [[nodiscard]] Location here() const { return locate(rest_).start; }

  template <typename Rule>
  void skip() {
    rest_.remove_prefix(lexical::prefix<Rule>(rest_).size());
  }

  template <typename Rule>
  std::string_view expect(std::string_view what) {
    const std::string_view found = lexical::prefix<Rule>(rest_);
    if (found.empty() && rest_.starts_with("/*"))
      throw Failure(ErrorCode::Unbalanced, SourceRange(here(), 2), "this comment has no end");
    if (found.empty()) throw Failure(ErrorCode::Syntax, here(), "expected " + std::string(what));
    rest_.remove_prefix(found.size());
    skip<grammar::WithinLine>();
    return found;
  }

  bool take(std::string_view mark) {
    if (!rest_.starts_with(mark)) return false;
    rest_.remove_prefix(mark.size());
    skip<grammar::WithinLine>();
    return true;
  }

  void expect(std::string_view mark) {
    if (!take(mark)) throw Failure(ErrorCode::Syntax, here(), "expected " + quote(mark));
  }

  Type type(bool may_be_void = false);
  Literal literal();
  /// The number of a global, parameter, local or constant.
  std::uint8_t index();

  template <typename NameRule>
  Signature signature() {
    Signature made{std::string(expect<NameRule>("a function's name"))};
    if (rest_.starts_with('.'))
      throw Failure(ErrorCode::Syntax, here(), "a function's name has no dots",
                    "a colon ends the package's name, as in std.sio:writeln");
    if (take("(") && !take(")")) {
      do {
        made.parameters.push_back(type());
      } while (take(","));
      expect(")");
    }
    expect("->");
    made.result = type(true);
    return made;
  }

  const AssembleJob& job_;
  OriginId origin_;
  std::string_view all_;
  std::string_view rest_;
};

}  // namespace asmkit::vertex
