#include "check/core0/local_checks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "isa/core0/hazards.hpp"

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
std::optional<std::vector<bool>> reachable_codes(const Program& program) {
  std::vector<bool> reached(program.codes.size());
  std::set<const Address*> sets_seen;
  std::vector<Address> pending = ways_in(program);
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

/// The hardware keeps a copy of the word under each counter, and renews it only when the counter is written.
/// This follows the counters through a straight run of code, to see where that copy is out of date.
class CounterWatch {
 public:
  explicit CounterWatch(const Program& program) {
    for (const Code& code : program.codes) {
      if (code.info().has(Trait::SetsDc) && code.info().id != Id::ReadNext)
        ever_set_[code.info().digit] = true;
    }
  }

  bool uses_stale_word(const Code& code) {
    if (code.is_target || code.unknown) counters_ = {};
    const Id id = code.info().id;
    Counter& counter = counters_[code.info().digit % counters_.size()];
    const bool stale =
        code.info().has(Trait::UsesWordAtDc) && (counter.stale || !ever_set_[code.info().digit]);
    if (id == Id::Writepst && code.instruction.operand == 0 && !code.operand_patched) {
      counter.stale = true;
    } else if (code.info().has(Trait::SetsDc)) {
      counter = {id == Id::SetCounter ? code.top : std::nullopt, false};
      ever_set_[code.info().digit] = true;
    } else if (id == Id::Rawrite || id == Id::Rawritei) {
      counter.stale = false;
    }
    for (Counter& each : counters_)
      each.stale = each.stale || (id == Id::Write && code.top && code.top == each.value);
    if (code.info().flow != Flow::Next && code.info().flow != Flow::Branch) counters_ = {};
    return stale;
  }

 private:
  struct Counter {
    std::optional<std::int64_t> value;
    bool stale = false;
  };
  std::array<Counter, counter_count> counters_{};
  /// dc0 needs no setting: the hardware reads its word at reset.
  std::array<bool, counter_count> ever_set_{true};
};

}  // namespace

void check_reachability(const Program& program, Findings& findings) {
  const auto reached = program.has_unknown_flow ? std::nullopt : reachable_codes(program);
  if (!reached) return;
  bool told = false;  // of the stretch of unreached code that we are in
  for (std::size_t i = 0; i < program.codes.size(); ++i) {
    const Code& code = program.codes[i];
    if ((*reached)[i]) told = false;
    if ((*reached)[i] || told || code.added_by_linker || code.instruction.opcode == opcode_of(Id::Rot))
      continue;
    // A macro cannot know that its user's code never comes to the jump that it adds.
    if (code.info().flow == Flow::Jump && findings.is_in_macro(code.address)) continue;
    told = true;
    findings.warn(Warning::Unreachable, code.address, "nothing reaches this code",
                  "remove it, or jump to it; a routine that is meant to go unused needs an %effect");
  }
}

void check_bare_opcodes(const Program& program, Findings& findings) {
  const std::vector<ImageLine>& lines = program.image.debug.lines.program;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (lines[i].content != Content::BareOpcode || (i + 1 < lines.size() && !lines[i + 1].is_code()))
      continue;
    const Address at = lines[i].extent.start;
    const std::string_view name = mnemonic(program.image.octets.program[at]);
    findings.warn(Warning::MissingOperand, at,
                  fmt::format("'{}' has no operand, so it takes the octets that follow for one", name),
                  fmt::format("write {}:OPERAND, or spell the operand with pfill", name));
  }
}

void check_hazards(const Program& program, Findings& findings) {
  const auto warn = [&findings](Warning hazard, const Code& code) {
    const Advice advice = explain_hazard(hazard);
    findings.warn(hazard, code.address, std::string(advice.message), advice.hint);
  };
  CounterWatch counters(program);
  for (const Code& code : program.codes) {
    if (const auto hazard = code.info().hazard) warn(*hazard, code);
    if (counters.uses_stale_word(code)) warn(Warning::StaleDc, code);
    const Code* next = program.following(code);
    if (next == nullptr) continue;
    if (code.info().has(Trait::ConveyorLoad) && next->info().has(Trait::ConveyorLoad))
      warn(Warning::LoadAfterLoad, *next);
    // In a loop, the body's first instruction also comes right after its last.
    if (code.info().flow == Flow::Loop && code.top != 1 && code.target &&
        next->info().has(Trait::ConveyorLoad)) {
      const auto end = std::ranges::lower_bound(program.codes, *code.target, {}, &Code::after);
      if (end != program.codes.end() && end->after() == code.target && end->info().has(Trait::ConveyorLoad))
        warn(Warning::LoadAfterLoad, *next);
    }
    const std::uint8_t stored = stored_octets(*program.image.isa, code.info());
    if (stored > 0 && code.target && *code.target < next->after() && *code.target + stored > next->address)
      warn(Warning::PatchNext, code);
  }
}

}  // namespace asmkit::core0::checking
