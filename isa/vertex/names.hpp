#pragma once

#include "base/lexical.hpp"

/// What a source can spell, and so all that a bytecode file may hold.
namespace asmkit::vertex::names {

namespace peg = tao::pegtl;

struct Plain : peg::seq<peg::alpha, peg::star<peg::identifier_other>> {};
struct Dotted : peg::seq<peg::alpha, peg::star<peg::sor<peg::identifier_other, peg::one<'.'>>>> {};
struct Qualified : peg::seq<peg::opt<Dotted, peg::one<':'>>, Plain> {};
struct Text : peg::star<peg::not_at<peg::one<'"', '\x7F'>>, peg::utf8::ranges<0x20, 0x10FFFF, '\t'>> {};

}  // namespace asmkit::vertex::names
