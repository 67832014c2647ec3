#pragma once

#include <string>
#include <string_view>

#include "isa/isa.hpp"
#include "isa/tml/literals.hpp"

namespace asmkit::tml {

inline constexpr std::size_t longest_name = 32;

/// A variable has a second symbol, such as "long sum", so that files which disagree on its type do not link.
std::string typed_symbol(Type type, std::string_view name);

/// Tells the linker how TML's variables are named, and how to check them across files.
extern const TypedNames typed_variables;

}  // namespace asmkit::tml
