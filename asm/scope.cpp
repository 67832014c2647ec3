#include "asm/scope.hpp"

#include <fmt/format.h>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace asmkit {

Scope& Scope::nest_in(std::forward_list<Scope>& owner) {
  Scope& inner = owner.emplace_front();
  inner.origin = origin;
  inner.kind = kind;
  inner.text_start = text_start;
  inner.start_offset = start_offset;
  inner.written_length = written_length;
  inner.anonymous = anonymous;
  inner.enclosing = this;
  return inner;
}

void Scope::refuse_list(std::string_view name) {
  throw Failure(
      ErrorCode::Arguments, ScopedText{name, this}.range(),
      quote(name) + " is a list of arguments, and only one can stand here",
      fmt::format("'%for ITEM in {0}' takes them one by one, and count({0}) counts them", printable(name)));
}

}  // namespace asmkit
