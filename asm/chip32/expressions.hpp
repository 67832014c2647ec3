#pragma once

#include <functional>

#include "base/operator_stack.hpp"

/// The functions here throw Failure.
namespace asmkit::chip32 {

/// Says where a part of the text is written. It is called only for an error.
using Locate = OperatorStack::Locate;

/// `value_of` is asked for each name, and for "pc()". For an unknown name it gives that name as the problem.
Evaluated evaluate_text(std::string_view text, const Locate& locate,
                        const std::function<Evaluated(std::string_view name)>& value_of);

/// The characters of a string or character literal, given with its quotes.
std::string literal_text(std::string_view quoted, const Locate& locate);

}  // namespace asmkit::chip32
