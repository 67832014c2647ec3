#include "check/core0/local_checks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "isa/core0/hazards.hpp"

namespace asmkit::core0::checking {
namespace {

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
