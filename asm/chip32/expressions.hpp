#pragma once

#include <functional>

#include "base/operator_stack.hpp"

/// The functions here throw Failure.
namespace asmkit::chip32 {

/// Says where a part of the text is written. It is called only for an error.
using Locate = OperatorStack::Locate;

/// The value of `text`, if it is just a number, and one too short to overflow.
std::optional<std::int64_t> short_number(std::string_view text);

/// `value_of` is asked for each name, and gives an unknown one back as the problem. It is also given the
/// whole text of each call or array element, such as `f(1,2)`, but only of those that the result depends on.
Evaluated evaluate_text(std::string_view text, const Locate& locate,
                        const std::function<Evaluated(std::string_view term)>& value_of);

/// `text` less its first and last character, such as quotes or brackets.
inline std::string_view inside(std::string_view text) { return text.substr(1, text.size() - 2); }

/// The quoted strings in `"a" ~ "b"`, or the one in `"a"`.
std::vector<std::string_view> string_parts(std::string_view text, const Locate& locate);
/// What stands between the quotes of those, with backslashes as they are.
std::string unquoted(std::string_view text, const Locate& locate);

/// The characters of a string for a message, which need not be ASCII.
std::string unescaped(std::string_view quoted, const Locate& locate);
/// The characters of a string or character literal, given with its quotes.
std::string literal_text(std::string_view quoted, const Locate& locate);

}  // namespace asmkit::chip32
