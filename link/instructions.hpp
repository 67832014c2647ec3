#pragma once

#include "link/context.hpp"

namespace asmkit::linking {

/// An instruction of a live section, in the layout that the source gives it.
struct LaidInstruction {
  Unit* unit = nullptr;
  const Line* line = nullptr;
  /// Null if the operand is a plain number, or there is none.
  const Fixup* fixup = nullptr;
  Address address = 0;
  InstructionFacts facts;

  [[nodiscard]] ByteView code() const {
    return ByteView(unit->section->chunks.program.octets).subspan(line->offset);
  }
  [[nodiscard]] bool whole() const { return line->content == Content::Instruction; }
  [[nodiscard]] Address after() const { return address + facts.size; }
  /// Of a whole instruction that has one.
  [[nodiscard]] std::int64_t operand() const;
  [[nodiscard]] bool names_program_label() const;
};

/// In order of address.
std::vector<LaidInstruction> list_instructions(const Context& context);

/// A program label that is pushed, and what the instructions around it add to it.
struct LabelSum {
  Address label = 0;
  Address result = 0;
  /// Something that only the run knows is added too.
  bool open_ended = false;
};

/// Nothing if that instruction pushes no program label.
std::optional<LabelSum> label_sum(std::span<const LaidInstruction> instructions, std::size_t index);

}  // namespace asmkit::linking
