#pragma once

#include "asm/assembler.hpp"

namespace asmkit::chip32 {

enum class Role : std::uint8_t { Plain, If, ElseIf, Else, While, Macro, Namespace, End };

struct Statement {
  /// Trimmed, with each run of blanks outside quotes as one space.
  std::string_view text;
  Location location;
  Role role = Role::Plain;
  /// One that opens a block: the index of the statement that closes or continues it.
  std::uint32_t partner = 0;
};

/// The statements of a source and its includes, with their blocks matched. Throws Failure.
std::vector<Statement> read_statements(const AssembleJob& job);

/// Splits at the commas outside quotes and parentheses. The items are not trimmed.
void split_list(std::string_view text, std::vector<std::string_view>& items);

}  // namespace asmkit::chip32
