#pragma once

#include <span>
#include <string>

#include "asm/assembler.hpp"
#include "asm/vocabulary.hpp"
#include "check/checker.hpp"
#include "check/timing.hpp"
#include "dis/disassembler.hpp"
#include "emu/machine.hpp"
#include "object/formats/image_writer.hpp"

namespace asmkit {

/// All that the programs know of a processor.
struct Target {
  const Isa* isa;
  /// The folder of its standard library.
  std::string_view library;
  AssembleFunction assemble;
  DisassembleFunction disassemble;
  /// Null unless an older generation of the processor encodes some instructions differently.
  DisassembleFunction disassemble_older = nullptr;
  MachineFactory make_machine;
  /// Null if it has no checker.
  CheckFunction check = nullptr;
  /// Null if its cycles are not counted.
  TimeFunction time_routines = nullptr;
  /// Its instruction reference, in Markdown.
  std::string (*reference)();
  Vocabulary (*vocabulary)();
  /// Tells a source or image that needs no `--target`, by its name or contents.
  bool (*recognises)(std::string_view path, std::string_view content) = nullptr;
  /// The format for an output whose name does not choose one, and its extension if that is not the format's.
  Format format = Format::Bin;
  std::string_view extension{};
  std::span<const MachineFlag> machine_flags{};
  std::size_t most_cores = 1;
  /// A board can put devices on its buses.
  bool has_devices = false;
  std::uint64_t step_limit = UINT64_MAX;
};

/// The first is the default.
std::span<const Target> all_targets();
const Target* find_target(std::string_view name);
const Target& target_of(const Isa& isa);
/// Null if the file could be any target's.
const Target* recognise_target(std::string_view path, std::string_view content);
const Isa* find_isa(std::string_view name);

}  // namespace asmkit
