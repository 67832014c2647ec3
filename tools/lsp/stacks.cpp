#include "tools/lsp/stacks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "tools/lsp/diagnostics.hpp"

namespace asmkit::lsp {
namespace {

std::string unnamed_words(std::int64_t count) {
  constexpr std::int64_t most_spelled_out = 6;
  if (count > most_spelled_out) return fmt::format("_*{} ", count);
  std::string text;
  for (; count > 0; --count) text += "_ ";
  return text;
}

}  // namespace

StackPictures::StackPictures(const Program& program)
    : program_(program), starts_empty_(!begins_with_subroutine(program)) {}

const StackAt* StackPictures::find(Address instruction) const {
  const std::vector<StackAt>& stacks = program_.analysis().check.stacks;
  const auto found = std::ranges::lower_bound(stacks, instruction, {}, &StackAt::address);
  return found != stacks.end() && found->address == instruction ? &*found : nullptr;
}

std::string StackPictures::picture(const StackAt& stack, std::optional<std::int64_t> depth,
                                   std::optional<Address> names_at) const {
  static_cast<void>(names_at);
  if (!depth) return "( ? )";
  const std::int64_t height = *depth + (stack.routine == 0 && starts_empty_ ? 0 : stack.inputs);
  if (height < 0) return fmt::format("( {} short )", count_of(static_cast<std::uint64_t>(-height), "word"));
  return "( " + unnamed_words(height) + ")";
}

std::string StackPictures::before(Address instruction) const {
  const StackAt* stack = find(instruction);
  return stack == nullptr ? "" : picture(*stack, stack->depth, instruction);
}

std::string StackPictures::after(Extent instruction) const {
  const StackAt* stack = find(instruction.start);
  return stack == nullptr ? "" : picture(*stack, stack->depth_after, instruction.end());
}

std::string size_and_cycles(const Program& program, Address address) {
  const std::vector<RoutineTiming>& routines = program.analysis().routines;
  const auto routine = std::ranges::lower_bound(routines, address, {},
                                                [](const RoutineTiming& each) { return each.extent.start; });
  if (routine == routines.end() || routine->extent.start != address) return "";
  const std::string size = program.analysis().target->isa->count_cells(Memory::Program, routine->extent.size);
  if (const auto* unknown = std::get_if<UnknownCycles>(&routine->cycles))
    return fmt::format("{}, cycles not known: {}", size, name_of(unknown->obstacle));
  const auto [best, worst] = std::get<CycleRange>(routine->cycles);
  return fmt::format("{}, {}{}", size, best == worst ? "" : fmt::format("{} to ", best),
                     count_of(worst, "cycle"));
}

}  // namespace asmkit::lsp
