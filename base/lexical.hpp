#pragma once

#include <optional>
#include <string_view>
// Not all of PEGTL: its file inputs would bring in the system's headers, and with them macros such as `near`.
#include <tao/pegtl/ascii.hpp>
#include <tao/pegtl/contrib/uint8.hpp>
#include <tao/pegtl/memory_input.hpp>
#include <tao/pegtl/parse.hpp>
#include <tao/pegtl/rules.hpp>
#include <tao/pegtl/utf8.hpp>

#include "base/octet_set.hpp"

/// PEGTL rules and helpers that all our grammars share. The text has been through `decode_text`, so it is
/// UTF-8 and its lines end with LF.
namespace asmkit::lexical {

namespace peg = tao::pegtl;

/// Positions come from pointers into the text, so PEGTL need not count lines.
using Input = peg::memory_input<peg::tracking_mode::lazy, peg::eol::lf, const char*>;

inline Input input_over(std::string_view text) { return {text.data(), text.data() + text.size(), ""}; }

/// The same as `Class`, which is a `one`, `not_one`, `range` or `ranges` of octets. It looks the octet up in
/// a table, which is faster than comparing it with each member of a large class.
template <typename Class>
struct OneOf {
  using rule_t = OneOf;
  using subs_t = peg::empty_list;

  [[gnu::always_inline]] static bool match(Input& input) {
    if (input.empty() || !OctetSet<Class>::has(*input.current())) return false;
    input.bump(1);
    return true;
  }
};

/// The same as `peg::plus<Class>`, but faster for all runs other than the shortest.
template <typename Class>
struct Run {
  using rule_t = Run;
  using subs_t = peg::empty_list;

  static bool match(Input& input) {
    const char* const start = input.current();
    if (input.empty() || !OctetSet<Class>::has(*start)) return false;
    input.bump(static_cast<std::size_t>(OctetSet<Class>::skip(start, input.end()) - start));
    return true;
  }
};

struct RestOfLine : peg::opt<Run<peg::not_one<'\n'>>> {};

/// Unicode's white space beyond ASCII, and the byte-order mark that joining files leaves in mid-text.
struct WideBlank
    : peg::sor<peg::utf8::one<0x85, 0xA0, 0x1680, 0x2028, 0x2029, 0x202F, 0x205F, 0x3000, 0xFEFF>,
               peg::utf8::range<0x2000, 0x200A>> {};
struct NotAscii : peg::uint8::range<0x80, 0xFF> {};
struct Blank : peg::sor<OneOf<peg::one<' ', '\t', '\v', '\f'>>, peg::seq<peg::at<NotAscii>, WideBlank>> {};
struct Blanks : peg::star<Blank> {};
struct WideCharacter : peg::seq<peg::at<NotAscii>, peg::not_at<WideBlank>, peg::utf8::any> {};

/// Does not match a `/*` that has no end, so that the parser can report it.
struct CComment : peg::sor<peg::seq<peg::two<'/'>, RestOfLine>,
                           peg::seq<peg::string<'/', '*'>, peg::until<peg::string<'*', '/'>>>> {};
struct CSpacing : peg::star<peg::sor<Blank, peg::eol, CComment>> {};

struct AsciiInName : peg::ranges<'a', 'z', 'A', 'Z', '0', '9', '_', '_', '.'> {};
struct NameCharacter : peg::sor<OneOf<AsciiInName>, WideCharacter> {};
struct Name : peg::seq<peg::sor<OneOf<peg::identifier_first>, WideCharacter>,
                       peg::star<peg::sor<Run<AsciiInName>, WideCharacter>>> {};

template <char Quote>
struct Quoted
    : peg::seq<peg::one<Quote>,
               peg::star<peg::sor<peg::seq<peg::one<'\\'>, peg::not_one<'\n'>>, peg::not_one<Quote, '\n'>>>,
               peg::one<Quote>> {};
struct String : Quoted<'"'> {};
struct Character : Quoted<'\''> {};

template <typename State, typename Rule>
concept Takes = requires(State& state) {
  state.take(std::declval<Rule>(), std::string_view{});
};

/// Makes PEGTL actions of a state's `take` functions.
template <typename State>
struct Actions {
  template <typename Rule>
  struct On : peg::nothing<Rule> {};
  template <typename Rule>
  requires Takes<State, Rule>
  struct On<Rule> {
    template <typename ActionInput>
    static void apply(const ActionInput& input, State& state) {
      state.take(Rule{}, input.string_view());
    }
  };
};

/// Parses the start of `text`, and calls `state.take(Rule{}, matched)` for each rule that it has such a
/// member for. Returns the rest; nothing if `Grammar` does not match.
template <typename Grammar, typename State>
std::optional<std::string_view> parse(std::string_view text, State& state) {
  Input input = input_over(text);
  if (!peg::parse<Grammar, Actions<State>::template On>(input, state)) return std::nullopt;
  return std::string_view(input.current(), input.size());
}

/// The start of `text` that `Rule` matches; empty if it does not.
template <typename Rule>
[[gnu::flatten]] std::string_view prefix(std::string_view text) {
  Input input = input_over(text);
  const bool matched = peg::parse<Rule>(input);
  return {text.data(), matched ? static_cast<std::size_t>(input.current() - text.data()) : 0};
}

template <typename Rule>
[[gnu::flatten]] bool matches(std::string_view text) {
  Input input = input_over(text);
  return peg::parse<Rule>(input) && input.empty();
}

}  // namespace asmkit::lexical
