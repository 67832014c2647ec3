#include "tools/lsp/stacks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "object/stack_picture.hpp"
#include "tools/lsp/diagnostics.hpp"

namespace asmkit::lsp {

StackPictures::StackPictures(const Program& program)
    : program_(program), starts_empty_(!begins_with_subroutine(program)) {}

const StackAt* StackPictures::find(Address instruction) const {
  const std::vector<StackAt>& stacks = program_.analysis().check.stacks;
  const auto found = std::ranges::lower_bound(stacks, instruction, {}, &StackAt::address);
  return found != stacks.end() && found->address == instruction ? &*found : nullptr;
}

std::string StackPictures::picture(const StackAt& stack, std::optional<std::int64_t> depth,
                                   std::span<const NamedWord> names) const {
  std::int64_t height = depth ? *depth + (stack.routine == 0 && starts_empty_ ? 0 : stack.inputs) : 0;
  if (height < 0) return fmt::format("( {} short )", count_of(static_cast<std::uint64_t>(-height), "word"));
  std::string text = depth ? "(" : "( ?";
  for (auto word = names.rbegin(); word != names.rend(); ++word) {
    const bool names_same_word = word != names.rbegin() && word->depth == height;
    text += names_same_word ? "=" : unnamed_words(height - word->depth - 1) + " ";
    text += printable(word->name);
    height = word->depth;
  }
  return text + unnamed_words(height) + " )";
}

/// Names are known only where an instruction begins, and where the code ends.
std::vector<NamedWord> StackPictures::names_after(const StackAt& stack) const {
  if (stack.next) {
    const std::span<const NamedWord> at_end = program_.debug().word_names.at_end(*stack.next);
    const StackAt* next = find(*stack.next);
    if (next != nullptr && next->routine == stack.routine && next->depth == stack.depth_after &&
        at_end.empty())
      return next->names;
    return {at_end.begin(), at_end.end()};
  }
  if (!stack.depth || !stack.depth_after) return {};
  // A jump or a return takes at most its address.
  const auto taken = static_cast<std::uint32_t>(*stack.depth - *stack.depth_after);
  std::vector<NamedWord> names;
  for (const NamedWord& word : stack.names) {
    if (word.depth >= taken) names.push_back({word.name, word.depth - taken});
  }
  return names;
}

std::string StackPictures::before(Address instruction) const {
  const StackAt* stack = find(instruction);
  return stack == nullptr ? "" : picture(*stack, stack->depth, stack->names);
}

std::string StackPictures::after(Address instruction) const {
  const StackAt* stack = find(instruction);
  return stack == nullptr ? "" : picture(*stack, stack->depth_after, names_after(*stack));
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
