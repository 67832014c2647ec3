#pragma once

#include "base/lexical.hpp"

/// The names and strings that a source can write. A bytecode file may hold no others, so that its disassembly
/// can always be assembled again.
namespace asmkit::vertex::names {

namespace peg = tao::pegtl;

struct Plain : peg::seq<peg::alpha, peg::star<peg::identifier_other>> {};
struct Dotted : peg::seq<peg::alpha, peg::star<peg::sor<peg::identifier_other, peg::one<'.'>>>> {};
struct Qualified : peg::seq<peg::opt<Dotted, peg::one<':'>>, Plain> {};
struct Text : peg::star<peg::not_at<peg::one<'"', '\x7F'>>, peg::utf8::ranges<0x20, 0x10FFFF, '\t'>> {};

}  // namespace asmkit::vertex::names
