#include "isa/vertex/library.hpp"

#include <fmt/format.h>

#include "base/text.hpp"

namespace asmkit::vertex {
namespace {

/// A row gives one overload for each of `types`, with that type in place of every `T` in the signature.
struct LibraryRow {
  Builtin builtin;
  std::string_view signature;
  /// A signature with no `T` needs one word here all the same.
  std::string_view types = "-";
};

constexpr std::string_view numbers = "int fl";

// clang-format off
constexpr auto library_rows = std::to_array<LibraryRow>({
  {Builtin::Add, "opr:add(T, T) -> T", numbers}, {Builtin::Sub, "opr:sub(T, T) -> T", numbers},
  {Builtin::Mul, "opr:mul(T, T) -> T", numbers}, {Builtin::Div, "opr:div(T, T) -> T", numbers},
  {Builtin::Mod, "opr:mod(T, T) -> T", numbers}, {Builtin::Neg, "opr:neg(T) -> T", "bl int fl"},
  {Builtin::Power, "opr:pwb(T, T) -> fl", numbers}, {Builtin::Root, "opr:rtb(T, T) -> fl", numbers},
  {Builtin::Logarithm, "opr:lgb(T, T) -> fl", numbers},
  {Builtin::ToHex, "opr:to_hex(int) -> str"}, {Builtin::FromHex, "opr:to_dec(str) -> int"},
  {Builtin::Shl, "opr.bit:shl(int, int) -> int"}, {Builtin::Shr, "opr.bit:shr(int, int) -> int"},
  {Builtin::And, "opr.bit:and(int, int) -> int"}, {Builtin::Or, "opr.bit:or(int, int) -> int"},
  {Builtin::Xor, "opr.bit:xor(int, int) -> int"}, {Builtin::Not, "opr.bit:not(int) -> int"},
  {Builtin::Eq, "cmp:eq(T, T) -> bl", "bl int fl str"},
  {Builtin::Gt, "cmp:gt(T, T) -> bl", numbers}, {Builtin::Lt, "cmp:lt(T, T) -> bl", numbers},
  {Builtin::Ge, "cmp:ge(T, T) -> bl", numbers}, {Builtin::Le, "cmp:le(T, T) -> bl", numbers},
  {Builtin::ToBool, "cst:to_bl(T) -> bl", "int fl str"}, {Builtin::ToInt, "cst:to_int(T) -> int", "bl fl str"},
  {Builtin::ToFloat, "cst:to_fl(T) -> fl", "bl int str"}, {Builtin::ToString, "cst:to_str(T) -> str", "bl int fl"},
  {Builtin::Length, "sfn:len(str) -> int"}, {Builtin::Join, "sfn:cat(str, str) -> str"},
  {Builtin::Character, "sfn:chr(str, int) -> str"}, {Builtin::Blank, "sfn:emp(str) -> bl"},
  {Builtin::Substring, "sfn:sub(str, int) -> str"}, {Builtin::Substring, "sfn:sub(str, int, int) -> str"},
  {Builtin::Remove, "sfn:rem(str, int) -> str"}, {Builtin::Remove, "sfn:rem(str, int, int) -> str"},
  {Builtin::Repeat, "sfn:rep(str, int) -> str"},
  {Builtin::Write, "sio:write(str) -> vd"}, {Builtin::WriteLine, "sio:writeln(str) -> vd"},
  {Builtin::ClearScreen, "sio:clear() -> vd"}, {Builtin::ReadKey, "sio:read() -> vd"},
  {Builtin::ReadLine, "sio:readln() -> str"}, {Builtin::LineEnd, "sio:ln_str() -> str"},
  {Builtin::Exit, "env:exit() -> vd"}, {Builtin::Pass, "env:pass() -> vd"},
  {Builtin::Date, "env:date() -> str"}, {Builtin::Time, "env:time() -> str"},
  {Builtin::InvalidOperation, "err:inv_op() -> vd"}, {Builtin::InvalidOperation, "err:inv_op(str) -> vd"},
  {Builtin::BadArgument, "err:arg(str) -> vd"}, {Builtin::ArgumentRange, "err:arg_range(str) -> vd"},
});
// clang-format on

}  // namespace

const std::map<std::string, Builtin, std::less<>>& library() {
  static const auto all = [] {
    std::map<std::string, Builtin, std::less<>> map;
    for (const LibraryRow& row : library_rows) {
      for (const std::string_view type : words_of(row.types))
        map["std." + joined(split(row.signature, 'T'), type, std::identity{})] = row.builtin;
    }
    return map;
  }();
  return all;
}

bool library_has_package(std::string_view name) {
  const std::string start = fmt::format("{}:", name);
  const auto found = library().lower_bound(start);
  // std.mth may be named by `use`, although it has no functions of its own.
  return name == "std.mth" || (found != library().end() && found->first.starts_with(start));
}

bool never_returns(const Signature& callee) {
  return callee.package() == "std.err" || callee.name == "std.env:exit";
}

}  // namespace asmkit::vertex
