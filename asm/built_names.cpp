#include <fmt/format.h>

#include "asm/token_rules.hpp"
#include "asm/values.hpp"
#include "base/built_name.hpp"

// `f_%[N]` is a name with the argument or value of N in it. It then means what that name would mean if it
// were written out in the same place.

namespace asmkit {
namespace {

constexpr std::string_view insertion_mark = "%[";

}  // namespace

std::string Values::spelling_of(const LocalName& argument, SourceRange at) {
  if (argument.value && argument.value->known()) return std::to_string(argument.value->number);
  if (argument.value) {
    throw Failure(ErrorCode::NotConstant, at,
                  "this value is needed now, but addresses are known only to the linker");
  }
  const ScopedText text = argument.argument;
  made.count(text.text.size(), at.start);
  if (text.text[0] != '"') return std::string(text.text);
  if (!lexical::matches<lexical::String>(text.text))
    throw Failure(ErrorCode::Syntax, text.range(), "this text has no closing quote");
  return to_octets(string(text));
}

std::string Values::spelling_of(ScopedText text) {
  const LocalName* local = text.scope->find(text.text);
  return spelling_of(local != nullptr && !local->label ? *local : LocalName{text, {}, {}}, text.range());
}

ScopedText Values::build_name(ScopedText written) {
  if (written.text.find(insertion_mark) == std::string_view::npos) return written;
  std::string name;
  for (std::string_view rest = written.text; !rest.empty() && name.size() <= limits::built_name_octets;) {
    const std::string_view insertion = lexical::prefix<lexical::Insertion>(rest);
    const std::string_view part = insertion.empty() ? rest.substr(0, rest.find(insertion_mark)) : insertion;
    rest.remove_prefix(part.size());
    if (insertion.empty()) {
      name += part;
      continue;
    }
    if (!insertion.ends_with(']'))
      throw Failure(ErrorCode::Syntax, written.with(insertion.substr(0, 2)).range(),
                    "'%[' has no matching ']'");
    const ScopedText inside = written.with(trim(insertion.substr(2, insertion.size() - 3)));
    if (inside.text.empty())
      throw Failure(ErrorCode::Syntax, written.with(insertion).range(),
                    "'%[' needs a parameter or an expression");
    const LocalName* local = inside.scope->find(inside.text);
    name += (local != nullptr && !local->label) || lexical::matches<lexical::String>(inside.text)
                ? spelling_of(inside)
                : spelling_of({inside, whole_expression(inside), {}}, inside.range());
  }
  if (name.size() > limits::built_name_octets) {
    throw Failure(ErrorCode::Limit, written.range(),
                  fmt::format("a built name may have at most {} octets", limits::built_name_octets));
  }
  if (!lexical::matches<tokens::Word>(name) || name.find_first_of("{\"%") == 0 ||
      name.find(insertion_mark) != std::string::npos)
    throw Failure(ErrorCode::Syntax, written.range(),
                  fmt::format("this builds {}, which is no name", quote(name)));
  return made.name(std::move(name), written);
}

std::optional<ScopedText> Values::name_in_braces(ScopedText written) {
  const std::string_view text = written.text;
  if (!text.starts_with('{') || !text.ends_with('}') || text.find(insertion_mark) == std::string_view::npos)
    return std::nullopt;
  const std::string_view inside = trim(text.substr(1, text.size() - 2));
  if (!lexical::matches<lexical::BuiltName>(inside)) return std::nullopt;
  return build_name(written.with(inside));
}

bool Values::names_a_number(ScopedText name) const {
  const LocalName* local = name.scope->find(name.text);
  return local != nullptr ? local->value.has_value() : is_constant(name.text);
}

}  // namespace asmkit
