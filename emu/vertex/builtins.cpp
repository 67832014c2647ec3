#include "emu/vertex/builtins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "base/expression.hpp"
#include "base/lexical.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

namespace asmkit::vertex {
namespace {

using Int = std::int64_t;
using Arguments = std::span<const Datum>;

[[noreturn]] void fail(std::string cause) { throw Stop{StopKind::Fault, 0, 0, std::move(cause)}; }

const std::string& text_of(const Datum& datum) { return *std::get<Text>(datum); }

double real_of(const Datum& datum) {
  if (const auto* truth = std::get_if<bool>(&datum)) return *truth ? 1 : 0;
  return std::holds_alternative<Int>(datum) ? static_cast<double>(std::get<Int>(datum))
                                            : std::get<double>(datum);
}

/// Integers follow the same rules as the assembler's expressions, so that code works them out.
Op operator_of(Builtin builtin) {
  switch (builtin) {
    case Builtin::Add: return Op::Add;
    case Builtin::Sub: return Op::Subtract;
    case Builtin::Mul: return Op::Multiply;
    case Builtin::Div: return Op::Divide;
    case Builtin::Mod: return Op::Remainder;
    case Builtin::Shl: return Op::ShiftLeft;
    case Builtin::Shr: return Op::ShiftRight;
    case Builtin::And: return Op::And;
    case Builtin::Or: return Op::Or;
    default: return Op::Xor;
  }
}

Int on_integers(Builtin builtin, Int a, Int b) {
  if ((builtin == Builtin::Div || builtin == Builtin::Mod) && a == INT64_MIN && b == -1)
    fail("the lowest integer cannot be divided by -1");
  if ((builtin == Builtin::Shl || builtin == Builtin::Shr) && (b < 0 || b > 63))
    fail(fmt::format("shift count {} is out of range (0..63)", b));
  const Evaluated result =
      evaluate(std::array{Term{Op::Number, 0, a}, Term{Op::Number, 0, b}, Term{operator_of(builtin), 0, 0}});
  if (!result.ok()) fail(std::string(result.problem));
  return result.value;
}

double on_reals(Builtin builtin, double x, double y) {
  switch (builtin) {
    case Builtin::Add: return x + y;
    case Builtin::Sub: return x - y;
    case Builtin::Mul: return x * y;
    case Builtin::Div: return x / y;
    case Builtin::Mod: return std::fmod(x, y);
    case Builtin::Power: return std::pow(x, y);
    case Builtin::Root: return std::pow(x, 1 / y);
    case Builtin::Logarithm: return std::log(x) / std::log(y);
    default: return -x;
  }
}

/// For a function of one argument, `b` is `a` again.
Datum calculate(Builtin builtin, const Datum& a, const Datum& b) {
  if (const auto* truth = std::get_if<bool>(&a)) return !*truth;  // negation is all that takes a bl
  const auto* integer = std::get_if<Int>(&a);
  if (integer == nullptr) return on_reals(builtin, real_of(a), real_of(b));
  if (builtin == Builtin::Not) return ~*integer;
  if (builtin == Builtin::Neg) return on_integers(Builtin::Sub, 0, *integer);
  return on_integers(builtin, *integer, std::get<Int>(b));
}

bool compare(Builtin builtin, const Datum& a, const Datum& b) {
  switch (builtin) {
    case Builtin::Gt: return a > b;
    case Builtin::Lt: return a < b;
    case Builtin::Ge: return a >= b;
    case Builtin::Le: return a <= b;
    default:
      if (std::holds_alternative<Text>(a)) return text_of(a) == text_of(b);
      return a == b || (std::isnan(real_of(a)) && std::isnan(real_of(b)));
  }
}

/// Without the blanks around it, and without a plus sign.
std::string_view number_part(const std::string& text) {
  const std::string_view number = trim(text);
  return number.starts_with('+') && !number.starts_with("+-") ? number.substr(1) : number;
}

[[noreturn]] void fail_as_no_number(const std::string& text) {
  fail(quote(text) + " is not a number of that type");
}

template <typename Number>
Number parse_integer(const std::string& text, int base) {
  const std::string_view digits = number_part(text);
  Number number{};
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number, base);
  if (error != std::errc{} || end != digits.data() + digits.size()) fail_as_no_number(text);
  return number;
}

double parse_real(const std::string& text) {
  const std::string digits(number_part(text));
  // strtod would also take these: hex, leading blanks and a second plus sign.
  if (digits.empty() || digits[0] == '+' || digits.find_first_of("xX \t\n\v\f\r") != std::string::npos)
    fail_as_no_number(text);
  char* end = nullptr;
  errno = 0;
  const double number = std::strtod(digits.c_str(), &end);
  const bool out_of_range = errno == ERANGE && (number == 0 || std::isinf(number));
  if (out_of_range || end != digits.data() + digits.size()) fail_as_no_number(text);
  return number;
}

Datum convert(Builtin builtin, const Datum& from) {
  const bool is_text = std::holds_alternative<Text>(from);
  if (builtin == Builtin::ToFloat) return is_text ? parse_real(text_of(from)) : real_of(from);
  if (builtin == Builtin::ToInt && is_text) return parse_integer<Int>(text_of(from), 10);
  if (builtin == Builtin::ToInt) {
    if (!(real_of(from) >= -0x1p63 && real_of(from) < 0x1p63)) fail(to_text(from) + " does not fit an int");
    return static_cast<Int>(real_of(from));
  }
  const bool truth = is_text ? text_of(from) == "true" : real_of(from) == 1;
  if (!truth && (is_text ? text_of(from) != "false" : real_of(from) != 0))
    fail(quote(to_text(from)) + " is neither true nor false");
  return truth;
}

/// The offset that lies `count` characters past the offset `from`.
std::size_t advance(std::string_view text, std::size_t from, Int count) {
  for (; count > 0 && from < text.size(); --count) {
    for (++from; from < text.size() && is_utf8_continuation(text[from]);) ++from;
  }
  if (count != 0) fail("a position is outside the string " + quote(text));
  return from;
}

}  // namespace

std::string to_text(const Datum& datum) {
  if (const auto* truth = std::get_if<bool>(&datum)) return *truth ? "true" : "false";
  if (const auto* integer = std::get_if<Int>(&datum)) return std::to_string(*integer);
  if (const auto* real = std::get_if<double>(&datum)) return float_text(*real);
  return has_value(datum) ? text_of(datum) : "unset";
}

void Builtins::check_room(std::size_t octets) const {
  if (octets > limits::emulated_octets - *live_octets_)
    fail(fmt::format("strings would take more than {} MiB", limits::emulated_octets / limits::mebibyte));
}

Text Builtins::keep(std::string text) const {
  check_room(text.size());
  *live_octets_ += text.size();
  return {new std::string(std::move(text)), [live = live_octets_](const std::string* gone) {
            *live -= gone->size();
            delete gone;
          }};
}

Datum Builtins::call(Builtin builtin, Arguments arguments) {
  switch (builtin) {
    case Builtin::Add:
    case Builtin::Sub:
    case Builtin::Mul:
    case Builtin::Div:
    case Builtin::Mod:
    case Builtin::Neg:
    case Builtin::Shl:
    case Builtin::Shr:
    case Builtin::And:
    case Builtin::Or:
    case Builtin::Xor:
    case Builtin::Not: return calculate(builtin, arguments[0], arguments.back());
    case Builtin::Power:
    case Builtin::Root:
    case Builtin::Logarithm: return on_reals(builtin, real_of(arguments[0]), real_of(arguments[1]));
    case Builtin::Eq:
    case Builtin::Gt:
    case Builtin::Lt:
    case Builtin::Ge:
    case Builtin::Le: return compare(builtin, arguments[0], arguments[1]);
    case Builtin::ToHex:
      return keep(fmt::format("{:X}", static_cast<std::uint64_t>(std::get<Int>(arguments[0]))));
    case Builtin::FromHex: return static_cast<Int>(parse_integer<std::uint64_t>(text_of(arguments[0]), 16));
    case Builtin::ToString: return keep(to_text(arguments[0]));
    case Builtin::ToBool:
    case Builtin::ToInt:
    case Builtin::ToFloat: return convert(builtin, arguments[0]);
    case Builtin::Length:
    case Builtin::Join:
    case Builtin::Character:
    case Builtin::Blank:
    case Builtin::Substring:
    case Builtin::Remove:
    case Builtin::Repeat: return on_strings(builtin, arguments);
    default: return on_host(builtin, arguments);
  }
}

Datum Builtins::on_strings(Builtin builtin, Arguments arguments) const {
  const std::string& text = text_of(arguments[0]);
  if (builtin == Builtin::Length)
    return Int{std::ssize(text) - std::ranges::count_if(text, is_utf8_continuation)};
  if (builtin == Builtin::Blank)
    return lexical::matches<tao::pegtl::star<tao::pegtl::sor<tao::pegtl::space, lexical::Blank>>>(text);
  if (builtin == Builtin::Join) {
    check_room(text.size() + text_of(arguments[1]).size());
    return keep(text + text_of(arguments[1]));
  }
  const Int number = std::get<Int>(arguments[1]);
  if (builtin == Builtin::Repeat) {
    if (number < 0) fail(fmt::format("a string cannot be repeated {} times", number));
    const std::size_t size =
        std::min(static_cast<std::size_t>(number), limits::emulated_octets + 1) * text.size();
    check_room(size);
    std::string repeated;
    repeated.reserve(size);
    while (repeated.size() < size) repeated += text;
    return keep(std::move(repeated));
  }
  const std::size_t first = advance(text, 0, number);
  std::size_t end = text.size();
  if (builtin == Builtin::Character) end = advance(text, first, 1);
  if (arguments.size() == 3) end = advance(text, first, std::get<Int>(arguments[2]));
  return keep(builtin == Builtin::Remove ? text.substr(0, first) + text.substr(end)
                                         : text.substr(first, end - first));
}

void Builtins::write(std::string_view text) {
  for (const char c : text) console_->put(octets_sent_++, static_cast<std::uint8_t>(c));
}

Datum Builtins::on_host(Builtin builtin, Arguments arguments) {
  const auto detail = [arguments] {
    return arguments.empty() ? "" : ": " + printable(text_of(arguments[0]));
  };
  switch (builtin) {
    case Builtin::Write:
    case Builtin::WriteLine:
      write(text_of(arguments[0]));
      write(builtin == Builtin::WriteLine ? "\n" : "");
      return {};
    case Builtin::ClearScreen: write("\x1b[2J\x1b[H"); return {};
    case Builtin::ReadKey:
      if (console_->await(octets_taken_)) ++octets_taken_;
      while (is_utf8_continuation(static_cast<char>(console_->peek(octets_taken_).value_or(0))))
        ++octets_taken_;
      return {};
    case Builtin::ReadLine: {
      if (!console_->await(octets_taken_)) fail("readln has reached the end of the input");
      std::string line;
      while (console_->await(octets_taken_)) {
        const auto c = static_cast<char>(console_->peek(octets_taken_++).value_or(0));
        if (c == '\n') break;
        line += c;
        check_room(line.size());
      }
      if (line.ends_with('\r')) line.pop_back();
      return keep(std::move(line));
    }
    case Builtin::LineEnd: return keep("\n");
    case Builtin::Date: return keep(fmt::format("{}-{:02}-{:02}", clock_.year, clock_.month, clock_.day));
    case Builtin::Time:
      return keep(fmt::format("{:02}:{:02}:{:02}", clock_.hour, clock_.minute, clock_.second));
    case Builtin::InvalidOperation: fail("invalid operation" + detail());
    case Builtin::BadArgument: fail("bad argument" + detail());
    case Builtin::ArgumentRange: fail("argument out of range" + detail());
    default: return {};
  }
}

}  // namespace asmkit::vertex
