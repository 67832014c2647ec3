#pragma once

#include <span>

#include "asm/assembler.hpp"
#include "asm/tml/statement.hpp"

namespace asmkit::tml {

/// Adds the labels and variables of `statements` to `job.names`, which is not null.
void record_names(const AssembleJob& job, std::span<const Statement> statements);

}  // namespace asmkit::tml
