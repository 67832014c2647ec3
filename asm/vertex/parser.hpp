#pragma once

#include "asm/assembler.hpp"
#include "isa/vertex/table.hpp"

namespace asmkit::vertex {

/// Reads draft 2.5 or release 2.0, whichever the first statement is in. Nothing if it reported errors.
std::optional<std::vector<Package>> parse(const AssembleJob& job, OriginId origin);

}  // namespace asmkit::vertex
