#pragma once

#include <fmt/format.h>

#include "emu/state.hpp"

namespace asmkit::state {

/// For people, by the layouts in the tree. Names and texts are made safe for a terminal.
std::string to_text(const Value& value);

/// For programs, on one line. Layouts and notations do not count: a list is an array, a record or some cells
/// an object, and a number is decimal. Infinity and NaN, which JSON lacks, are strings.
std::string to_json(const Content& content);

}  // namespace asmkit::state

template <>
struct fmt::formatter<asmkit::state::Value> : fmt::formatter<std::string_view> {
  auto format(const asmkit::state::Value& value, fmt::format_context& context) const {
    return fmt::formatter<std::string_view>::format(asmkit::state::to_text(value), context);
  }
};
