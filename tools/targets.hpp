#pragma once

#include <span>
#include <string>

#include "asm/assembler.hpp"
#include "check/checker.hpp"
#include "dis/disassembler.hpp"
#include "emu/machine.hpp"

namespace asmkit {

/// All that the programs know of a processor.
struct Target {
  const Isa* isa;
  /// The folder of its standard library.
  std::string_view library;
  AssembleFunction assemble;
  DisassembleFunction disassemble;
  MachineFactory make_machine;
  CheckFunction check;
  /// Its instruction reference, in Markdown.
  std::string (*reference)();
};

/// The first is the default.
std::span<const Target> all_targets();
const Target* find_target(std::string_view name);
const Target& target_of(const Isa& isa);
const Isa* find_isa(std::string_view name);

/// Where `%include` looks last: relative to the running program, so the same in a build and an installation.
std::string library_directory(const Target& target);

}  // namespace asmkit
