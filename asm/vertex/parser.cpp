#include "asm/vertex/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "base/text.hpp"
#include "isa/vertex/library.hpp"
#include "isa/vertex/names.hpp"
#include "isa/vertex/verifier.hpp"

namespace asmkit::vertex {
namespace {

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

/// A statement at a time, so that it can go on at the next after an error.
class Parser {
 public:
  Parser(const AssembleJob& job, OriginId origin)
      : job_(job), origin_(origin), all_(job.sources.file(job.file).text()), rest_(all_) {}

  std::optional<std::vector<Package>> parse() {
    const std::size_t errors = job_.diagnostics.error_count();
    for (skip<grammar::AcrossLines>(); !rest_.empty() && !job_.diagnostics.full();
         skip<grammar::AcrossLines>()) {
      try {
        statement();
      } catch (const Failure& failure) {
        job_.diagnostics.report(failure);
        if (packages_.empty() || rest_.starts_with("/*")) return std::nullopt;
        skip<grammar::RestOfStatement>();
      }
    }
    if (function_ != nullptr || block_ != Block::None)
      job_.diagnostics.error(function_ != nullptr ? function_->location : at_,
                             "this block has no closing '}'");
    return job_.diagnostics.error_count() == errors ? std::optional(std::move(packages_)) : std::nullopt;
  }

 private:
  enum class Block : std::uint8_t { None, Globals, Constants, Locals };

  [[nodiscard]] Location here() const {
    return {origin_, static_cast<std::uint32_t>(rest_.data() - all_.data())};
  }

  template <typename Rule>
  void skip() {
    rest_.remove_prefix(lexical::prefix<Rule>(rest_).size());
  }

  template <typename Rule>
  std::string_view expect(std::string_view what) {
    const std::string_view found = lexical::prefix<Rule>(rest_);
    if (found.empty())
      throw Failure(here(),
                    rest_.starts_with("/*") ? "this comment has no end" : fmt::format("expected {}", what));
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
    if (!take(mark)) throw Failure(here(), "expected " + quote(mark));
  }

  void end_statement() {
    if (!old_syntax_) return expect(";");
    if (!rest_.empty() && !rest_.starts_with('\n') && !rest_.starts_with('}')) {
      throw Failure(here(), "expected the end of the line",
                    rest_.starts_with(';') ? "this file is in the 2.0 syntax, as its 'pkg' has no ';'" : "");
    }
  }

  void open_brace() {
    skip<grammar::AcrossLines>();
    expect("{");
  }

  Type type(bool may_be_void = false) {
    const Location at = here();
    const auto* found = std::ranges::find(type_names, expect<names::Plain>("a type"));
    if (found == type_names.end() || (found == type_names.begin() && !may_be_void))
      throw Failure(at, "expected one of bl, int, fl and str");
    return static_cast<Type>(found - type_names.begin());
  }

  template <typename Number>
  Number number(std::string_view text, Location at) {
    if (text.starts_with('+')) text.remove_prefix(1);
    Number value{};
    if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc{})
      throw Failure(at, quote(text) + " is out of range");
    return value;
  }

  Literal literal() {
    const Type wanted = type();
    const Location at = here();
    if (wanted == Type::Bool) return expect<grammar::Truth>("true or false") == "true";
    if (wanted == Type::Int) return number<std::int64_t>(expect<grammar::Integer>("a decimal integer"), at);
    if (wanted == Type::Float) return number<double>(expect<grammar::Real>("a number"), at);
    const std::string_view text =
        expect<grammar::String>("text in double quotes, on one line and with no control characters");
    warn_if_encoding_matters(job_, text, at);
    return std::string(text.substr(1, text.size() - 2));
  }

  template <typename NameRule>
  Signature signature() {
    Signature made{std::string(expect<NameRule>("a function's name"))};
    if (rest_.starts_with('.'))
      throw Failure(here(), "a function's name has no dots",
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

  void statement() {
    at_ = here();
    if (take("}")) return close_block();
    if (block_ != Block::None) {
      if (block_ == Block::Locals) function_->locals.push_back(type());
      if (block_ != Block::Locals)
        (block_ == Block::Globals ? packages_.back().globals : constants_).push_back(literal());
      return end_statement();
    }
    const std::string_view word = expect<names::Dotted>("a statement");
    if (word == "pkg" && function_ == nullptr) {
      packages_.push_back(
          {.name = std::string(expect<names::Dotted>("the package's name")), .location = at_});
      if (packages_.size() == 1) old_syntax_ = !rest_.starts_with(';');
      return end_statement();
    }
    if (packages_.empty()) throw Failure(at_, "a Vertex source begins with 'pkg NAME;'");
    if (function_ != nullptr && (word == "fn" || word == "pub")) {
      job_.diagnostics.error(std::exchange(function_, nullptr)->location, "this block has no closing '}'");
    }
    return function_ == nullptr ? outer_statement(word) : inner_statement(word);
  }

  void close_block() {
    if (std::exchange(block_, Block::None) != Block::None) return;
    if (function_ == nullptr) throw Failure(at_, "this '}' closes no block");
    std::exchange(function_, nullptr)->end = at_;
  }

  void outer_statement(std::string_view word) {
    Package& package = packages_.back();
    if (word == "use") {
      const std::string& used = package.uses.emplace_back(expect<names::Dotted>("a package's name"));
      package.use_locations.push_back(at_);
      if (is_library_package(used) && !library_has_package(used))
        throw Failure(at_, "the library has no package " + quote(used),
                      used == "std.fio" ? "std.fio is not supported" : "");
      end_statement();
    } else if (word == "gl") {
      open_brace();
      block_ = Block::Globals;
    } else if (word == "fn" || word == "pub") {
      // It is open before its heading is read, so that a mistake there does not make errors of its body.
      function_ = &package.functions.emplace_back(
          Function{.signature = {}, .is_public = word == "pub" || old_syntax_, .location = at_});
      constants_.clear();
      if (word == "pub") expect("fn");
      function_->signature = signature<names::Plain>();
      open_brace();
    } else {
      throw Failure(at_, "expected 'use', 'gl', 'fn' or 'pub fn' here, not " + quote(word));
    }
  }

  void inner_statement(std::string_view word) {
    if (word == "lc" || word == "cn") {
      open_brace();
      block_ = word == "lc" ? Block::Locals : Block::Constants;
      return;
    }
    if (word == "lb") {
      function_->labels.push_back(
          {std::string(expect<names::Plain>("a label's name")), function_->code.size(), at_});
    } else if (word == "ld.cn") {
      const std::size_t constant = index();
      if (constant >= constants_.size())
        throw Failure(at_, fmt::format("there is no constant {} above this", constant));
      function_->code.push_back({.id = Id::Literal, .literal = constants_[constant], .location = at_});
    } else {
      function_->code.push_back(instruction(word));
    }
    end_statement();
  }

  std::uint8_t index() {
    const Location at = here();
    const std::uint64_t value = parse_digits(expect<grammar::Digits>("a number"), 10).value_or(UINT64_MAX);
    if (value >= most_numbered)
      throw Failure(at, fmt::format("this number is out of range (0..{})", most_numbered - 1));
    return static_cast<std::uint8_t>(value);
  }

  Instruction instruction(std::string_view word) {
    const auto* row = std::ranges::find(rows, word, &Row::mnemonic);
    if (row == rows.end()) {
      SpellingHint hint(word);
      for (const Row& each : rows) hint.consider(each.mnemonic);
      throw Failure(at_, "unknown instruction " + quote(word), hint.text());
    }
    Instruction made{.id = static_cast<Id>(row - rows.begin()), .location = at_};
    if (row->operand == Operand::Label) made.label = expect<names::Plain>("a label's name");
    if (row->operand == Operand::Literal) made.literal = literal();
    if (row->operand == Operand::Index) made.index = index();
    if (row->operand == Operand::Signature) made.callee = signature<names::Qualified>();
    // Release 2.0 has no `use`: a call says it.
    Package& package = packages_.back();
    const std::string_view called = made.callee.package();
    if (old_syntax_ && !called.empty() && called != package.name &&
        std::ranges::count(package.uses, called) == 0) {
      package.uses.emplace_back(called);
      package.use_locations.push_back(at_);
    }
    return made;
  }

  const AssembleJob& job_;
  OriginId origin_;
  std::string_view all_;
  std::string_view rest_;
  Location at_;
  bool old_syntax_ = false;
  std::vector<Package> packages_;
  Function* function_ = nullptr;
  Block block_ = Block::None;
  std::vector<Literal> constants_;
};

}  // namespace

std::optional<std::vector<Package>> parse(const AssembleJob& job, OriginId origin) {
  return Parser(job, origin).parse();
}

}  // namespace asmkit::vertex
