#pragma once

#include "base/lexical.hpp"

/// The rules for a name that is built from parts, such as `handler_%[N]`.
namespace asmkit::lexical {

/// One that is not closed runs to the end of the line, and is reported later. Failing here could take
/// quadratic time.
template <typename... Inner>
struct Bracketed : peg::seq<peg::string<'%', '['>, peg::star<peg::sor<Inner..., peg::not_one<']', '\n'>>>,
                            peg::opt<peg::one<']'>>> {};
/// `%[...]`, which may hold one more level of its kind.
struct Insertion : Bracketed<Bracketed<>> {};
struct NameParts : peg::star<peg::sor<Run<AsciiInName>, WideCharacter, Insertion>> {};
/// A `Name`, with or without insertions.
struct BuiltName : peg::seq<peg::sor<Name, Insertion>, NameParts> {};

}  // namespace asmkit::lexical
