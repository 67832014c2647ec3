#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace asmkit {

/// A name that the debugger's expressions may use for a register, or a series of names such as dc0 to dc3.
struct RegisterName {
  enum class Kind : std::uint8_t {
    Single,
    /// `name` followed by a number, from 0.
    Series,
    /// Stands for all the variables of the program: see `Machine::variable`.
    Variables,
  };

  std::string_view name{};
  Kind kind = Kind::Single;
  /// How many a series has; nothing if it has no fixed end.
  std::optional<std::uint64_t> count{};
  unsigned base = 10;
  /// What number 0 of a series is, where that is not plain: "the top".
  std::string_view first_is{};
  /// The types of value that can be read through it, if not all can: "an int or a bl".
  std::string_view readable_types{};

  /// Which of this series `word` names, if any.
  [[nodiscard]] std::optional<std::uint64_t> number_in(std::string_view word) const;
  [[nodiscard]] bool matches(std::string_view word) const;
};

/// "pc, top, dc0 to dc3".
std::string describe_registers(std::span<const RegisterName> names);

}  // namespace asmkit
