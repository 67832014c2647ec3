#include "check/core0/reachability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace asmkit::core0::checking {
namespace {

/// The addresses that count as reached even if no jump to them is seen.
std::vector<Address> ways_in(const Program& program) {
  std::vector<Address> roots = program.image.debug.taken_addresses;
  roots.push_back(0);
  std::ranges::copy(program.image.debug.replaced_addresses, std::back_inserter(roots));
  for (const auto& effect : program.effects) roots.push_back(effect.first);
  for (const ImageSection& section : program.image.debug.sections) {
    if (section.retention == Retention::Keep && !section.dropped)
      roots.push_back(section.extent.program.start);
  }
  return roots;
}

/// Nothing if control reaches data, which may be code that we cannot read.
std::optional<std::vector<bool>> reachable_codes(const Program& program, std::vector<Address> pending) {
  std::vector<bool> reached(program.codes.size());
  std::set<const Address*> sets_seen;
  std::erase_if(pending, [&](Address address) { return address != 0 && program.at(address) == nullptr; });
  while (!pending.empty()) {
    const Address address = pending.back();
    pending.pop_back();
    const Code* code = program.at(address);
    if (code == nullptr) {
      const Address resumed = program.past_padding(address);
      if (resumed != address) pending.push_back(resumed);
      if (resumed == address && !program.codes.empty() && address < program.codes.back().address)
        return std::nullopt;
      continue;
    }
    const auto index = static_cast<std::size_t>(code - program.codes.data());
    if (reached[index]) continue;
    reached[index] = true;
    if (falls_through(code->info().flow)) pending.push_back(code->after());
    if (code->target && inspect(*program.image.isa, code->instruction.opcode).use == AddressUse::Jump)
      pending.push_back(*code->target);
    if (sets_seen.insert(code->targets.data()).second)
      pending.insert(pending.end(), code->targets.begin(), code->targets.end());
  }
  return reached;
}

/// The addresses from which the program may work out others: all that it uses as numbers, but for handlers
/// and those that stand only in tables.
std::vector<Address> bases_of_computed_jumps(const Program& program, const Labels& labels) {
  std::set<Address> in_tables;
  std::set<Address> elsewhere;
  for (const LabelUse& use : program.image.debug.label_uses) {
    if (use.named != Memory::Program) continue;
    const bool is_entry = use.memory == Memory::Data && use.offset == 0;
    (is_entry ? in_tables : elsewhere).insert(labels.symbol(use.symbol).address.program);
  }
  std::vector<Address> bases = program.image.debug.taken_addresses;
  std::erase_if(bases, [&](Address address) {
    return program.is_handler(address) || (in_tables.contains(address) && !elsewhere.contains(address));
  });
  return bases;
}

/// Adds where a computed jump might go: to any label that no jump names, to any instruction of a routine that
/// has a base in it or closely before it, to what follows patched code or a gap, and into a run of jumps.
void add_computed_ways_in(const Program& program, const Labels& labels, std::vector<Address>& roots) {
  // A table's entries may be called by name too, which makes them look like routines.
  constexpr Address longest_table = 256;
  const std::vector<Address> bases = bases_of_computed_jumps(program, labels);
  Address last_declared = 0;
  for (auto first = program.codes.begin(); first != program.codes.end();) {
    const auto end = std::find_if(first + 1, program.codes.end(),
                                  [&](const Code& code) { return program.starts_routine(code.address); });
    if (program.effect_at(first->address) != nullptr) last_declared = first->address;
    const Address earliest =
        std::max(last_declared, first->address - std::min(first->address, longest_table));
    const auto base = std::ranges::lower_bound(bases, earliest);
    const bool has_base = base != bases.end() && *base <= (end - 1)->after();
    bool in_vectors = false;
    for (; first != end; ++first) {
      const Code* before = program.preceding(*first);
      const bool is_open = has_base || before == nullptr || before->unknown;
      const bool is_root = is_open || (program.has_label(first->address) &&
                                       !(first->is_target && before->info().flow == Flow::Jump));
      const bool is_jump = first->info().flow == Flow::Jump;
      if (is_root || (in_vectors && is_jump)) roots.push_back(first->address);
      in_vectors = is_jump && (in_vectors || (is_root && !program.starts_routine(first->address)));
    }
  }
}

/// The jump just before `code`, if that goes to a routine and so may have been meant as a call.
const Code* jump_to_routine_before(const Code& code, const Program& program, const Findings& findings) {
  const Code* before = program.preceding(code);
  const bool found = before != nullptr && before->info().flow == Flow::Jump && before->target &&
                     program.starts_routine(*before->target) &&
                     !findings.goes_to_unnamed_label(before->address);
  return found && !program.has_label(code.address) ? before : nullptr;
}

}  // namespace

void check_reachability(const Program& program, const Labels& labels, Findings& findings) {
  std::vector<Address> roots = ways_in(program);
  if (program.has_unknown_flow) add_computed_ways_in(program, labels, roots);
  const auto reached = reachable_codes(program, std::move(roots));
  if (!reached) return;
  bool told = false;  // of the stretch of unreached code that we are in
  for (std::size_t i = 0; i < program.codes.size(); ++i) {
    const Code& code = program.codes[i];
    const Flow flow = code.info().flow;
    if ((*reached)[i]) told = false;
    if ((*reached)[i] || told || code.added_by_linker || code.instruction.opcode == opcode_of(Id::Rot))
      continue;
    if (program.has_unknown_flow && (flow == Flow::Return || !(*reached)[i - 1])) continue;
    const Code* jump = jump_to_routine_before(code, program, findings);
    // A macro cannot know that its user's code never comes to the jump that it adds. But a loop that cannot
    // come round is a mistake.
    if (flow == Flow::Jump && findings.is_in_macro(code.address) &&
        (jump == nullptr || code.target > code.address || !findings.goes_to_unnamed_label(code.address)))
      continue;
    told = true;
    findings.warn(Warning::Unreachable, code.address, "nothing reaches this code",
                  jump != nullptr
                      ? fmt::format("the jump to {} before it does not come back; a call would",
                                    findings.name(*jump->target))
                      : "remove it, or jump to it; a routine that is meant to go unused needs an %effect");
  }
}

}  // namespace asmkit::core0::checking
