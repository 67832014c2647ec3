#pragma once

#include <functional>

#include "base/diagnostics.hpp"
#include "base/expression.hpp"

/// The functions here throw Failure at `at`.
namespace asmkit::chip32 {

/// `value_of` is asked for each name, and for "pc()". The problem of an unknown one is its name.
Evaluated evaluate_text(std::string_view text, Location at,
                        const std::function<Evaluated(std::string_view name)>& value_of);

/// The characters of a string or character literal, given with its quotes.
std::string literal_text(std::string_view quoted, Location at);

}  // namespace asmkit::chip32
