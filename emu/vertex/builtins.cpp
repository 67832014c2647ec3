#include "emu/vertex/builtins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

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

Int on_integers(Builtin builtin, Int a, Int b) {
  if ((builtin == Builtin::Div || builtin == Builtin::Mod) && a == INT64_MIN && b == -1)
    fail("the lowest integer cannot be divided by -1");
  if ((builtin == Builtin::Shl || builtin == Builtin::Shr) && (b < 0 || b > 63))
    fail(fmt::format("shift count {} is out of range (0..63)", b));
  constexpr std::array arithmetic = {Op::Add, Op::Subtract, Op::Multiply, Op::Divide, Op::Remainder};
  constexpr std::array bitwise = {Op::ShiftLeft, Op::ShiftRight, Op::And, Op::Or, Op::Xor};
  const Op op = builtin <= Builtin::Mod ? arithmetic[index_of(builtin)]
                                        : bitwise[index_of(builtin) - index_of(Builtin::Shl)];
  const Evaluated result =
      evaluate(std::array{Term{Op::Number, 0, a}, Term{Op::Number, 0, b}, Term{op, 0, 0}});
  if (!result.ok()) fail(std::string(result.problem));
  return result.value;
}

Datum calculate(Builtin builtin, const Datum& a, const Datum& b) {
  if (const auto* truth = std::get_if<bool>(&a)) return !*truth;
  const bool always_real = builtin >= Builtin::Power && builtin <= Builtin::Logarithm;
  if (const auto* integer = std::get_if<Int>(&a); integer != nullptr && !always_real) {
    if (builtin == Builtin::Not) return ~*integer;
    return builtin == Builtin::Neg ? on_integers(Builtin::Sub, 0, *integer)
                                   : on_integers(builtin, *integer, std::get<Int>(b));
  }
  const double x = real_of(a);
  const double y = real_of(b);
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

template <typename Number, typename... Base>
Number parse_text(const std::string& text, Base... base) {
  std::string_view digits = trim(text);
  if (digits.starts_with('+') && !digits.starts_with("+-")) digits.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number, base...);
  if (error != std::errc{} || end != digits.data() + digits.size())
    fail(quote(text) + " is not a number of that type");
  return number;
}

Datum convert(Builtin builtin, const Datum& from) {
  const bool is_text = std::holds_alternative<Text>(from);
  if (builtin == Builtin::ToFloat) return is_text ? parse_text<double>(text_of(from)) : real_of(from);
  if (builtin == Builtin::ToInt && is_text) return parse_text<Int>(text_of(from));
  if (builtin == Builtin::ToInt) {
    if (!(real_of(from) >= -0x1p63 && real_of(from) < 0x1p63)) fail(to_text(from) + " does not fit an int");
    return static_cast<Int>(real_of(from));
  }
  const bool truth = is_text ? text_of(from) == "true" : real_of(from) == 1;
  if (!truth && (is_text ? text_of(from) != "false" : real_of(from) != 0))
    fail(quote(to_text(from)) + " is neither true nor false");
  return truth;
}

/// The octet that lies `count` code points past `from`.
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
  return datum.index() == 0 ? "unset" : text_of(datum);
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
  if (builtin == Builtin::ToHex)
    return keep(fmt::format("{:X}", static_cast<std::uint64_t>(std::get<Int>(arguments[0]))));
  if (builtin == Builtin::FromHex)
    return static_cast<Int>(parse_text<std::uint64_t>(text_of(arguments[0]), 16));
  if (builtin <= Builtin::Not) return calculate(builtin, arguments[0], arguments.back());
  if (builtin <= Builtin::Le) return compare(builtin, arguments[0], arguments[1]);
  if (builtin == Builtin::ToString) return keep(to_text(arguments[0]));
  if (builtin <= Builtin::ToFloat) return convert(builtin, arguments[0]);
  return builtin <= Builtin::Repeat ? on_strings(builtin, arguments) : on_host(builtin, arguments);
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
  const std::size_t end =
      builtin == Builtin::Character
          ? advance(text, first, 1)
          : (arguments.size() == 3 ? advance(text, first, std::get<Int>(arguments[2])) : text.size());
  return keep(builtin == Builtin::Remove ? text.substr(0, first) + text.substr(end)
                                         : text.substr(first, end - first));
}

void Builtins::write(std::string_view text) {
  for (const char c : text) console_->put(octets_sent_++, static_cast<std::uint8_t>(c));
}

Datum Builtins::on_host(Builtin builtin, Arguments arguments) {
  const std::tm& now = clock_.utc;
  const std::string detail =
      arguments.empty() || builtin < Builtin::InvalidOperation ? "" : ": " + printable(text_of(arguments[0]));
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
      for (char c = 0; console_->await(octets_taken_) &&
                       (c = static_cast<char>(console_->peek(octets_taken_++).value_or(0))) != '\n';
           check_room(line.size()))
        line += c;
      if (line.ends_with('\r')) line.pop_back();
      return keep(std::move(line));
    }
    case Builtin::LineEnd: return keep("\n");
    case Builtin::Date:
      return keep(fmt::format("{}-{:02}-{:02}", now.tm_year + 1900, now.tm_mon + 1, now.tm_mday));
    case Builtin::Time: return keep(fmt::format("{:02}:{:02}:{:02}", now.tm_hour, now.tm_min, now.tm_sec));
    case Builtin::InvalidOperation: fail("invalid operation" + detail);
    case Builtin::BadArgument: fail("bad argument" + detail);
    case Builtin::ArgumentRange: fail("argument out of range" + detail);
    default: return {};
  }
}

}  // namespace asmkit::vertex
