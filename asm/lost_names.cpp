#include "asm/lost_names.hpp"

#include <algorithm>

#include "base/lexical.hpp"
#include "base/text.hpp"

namespace asmkit {

void LostNames::add_words_of(std::string_view text) {
  for (const std::string_view line : split(text, '\n')) {
    for (std::string_view word : words_of(line)) {
      words_.emplace(word.substr(word[0] == ':' ? 1 : 0));  // a label may hold any character
      while (!word.empty()) {
        const std::string_view name = lexical::prefix<lexical::Name>(word);
        if (!name.empty()) words_.emplace(name);
        word.remove_prefix(std::max<std::size_t>(name.size(), 1));
      }
    }
  }
}

bool LostNames::includes(std::string_view name) const {
  return diagnostics_.failed() && (everything_ || words_.contains(name));
}

bool LostNames::explains(const Failure& failure) const {
  if (!failure.range.start.known() || (!everything_ && words_.empty())) return false;
  switch (failure.code) {
    case ErrorCode::Undefined:
    case ErrorCode::UnknownWord: {
      const std::string_view name = sources_.text_of(failure.range);
      return !name.starts_with('%') && includes(name);  // no source can define a directive
    }
    case ErrorCode::Assertion:
    case ErrorCode::ErrorDirective: return includes_everything();
    default: return false;
  }
}

void LostNames::hide_from_linker(Object& object) const {
  if (!everything_ && words_.empty()) return;
  // After an error the linker says nothing of an undefined anonymous label: the assembler reports those.
  for (Symbol& symbol : object.symbols) {
    if (!symbol.defined() && includes(symbol.name)) symbol.binding = Binding::Anonymous;
  }
  object.incomplete = includes_everything();
  if (object.incomplete) object.assertions.clear();
}

}  // namespace asmkit
