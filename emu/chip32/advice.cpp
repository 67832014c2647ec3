#include <fmt/format.h>

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "emu/chip32/vm.hpp"

// Explains what went wrong in a run, and warns of what would go wrong on a Pocket. None of this changes the
// run.

namespace asmkit::chip32 {
namespace {

constexpr std::size_t most_warnings_of_a_kind = 32;

std::uint64_t subject_of(std::uint32_t first, std::uint64_t second) { return (second << 16) | first; }

/// How to give an empty slot its file.
std::string how_to_fill(std::uint32_t id, const DataSlot& slot) {
  const std::string flag = fmt::format("--slot {}=FILE", id);
  if (!slot.missing) return "give it one with " + flag;
  constexpr std::size_t most_named = 6;
  const std::span<const std::string> folders = slot.missing->folders_tried;
  const std::string named =
      joined(folders.first(std::min(folders.size(), most_named)), ", ",
             [](const std::string& each) { return quote_path(each.empty() ? "." : each); });
  return fmt::format(
      "it is not in {}{}; give --assets DIR or {}", named,
      folders.size() > most_named ? fmt::format(" or {} more", folders.size() - most_named) : "", flag);
}

std::string why_empty(const DataSlot& slot) {
  return slot.missing ? quote_path(slot.missing->name) + " was not found" : "it has no file";
}

}  // namespace

bool Vm::is_news(Warning warning, std::uint64_t subject) {
  if (!on_notice_ || !warnings_.enabled(warning)) return false;
  std::set<std::uint64_t>& subjects = warned_[warning];
  return subjects.size() < most_warnings_of_a_kind && subjects.insert(subject).second;
}

void Vm::tell(Notice notice) {
  if (notice.severity == Severity::Warning && notice.warning && warnings_.is_error(*notice.warning))
    notice.severity = Severity::Error;
  on_notice_(notice);
}

void Vm::warn_at(std::uint32_t address, Warning warning, std::string text, std::string hint,
                 Severity severity) {
  tell({Notice::Kind::Program, std::move(text), warning, severity, std::move(hint), address});
}

void Vm::warn_in_json(SourceRange place, Warning warning, std::string text, std::string hint) {
  tell({Notice::Kind::Program, std::move(text), warning, Severity::Warning, std::move(hint), std::nullopt,
        place});
}

void Vm::check_slots() {
  for (std::size_t i = 0; i < pocket_.slots.ignored.size(); ++i) {
    if (is_news(Warning::IgnoredKey, i)) tell(pocket_.slots.ignored[i]);
  }
  for (const auto& [id, slot] : pocket_.slots.by_id) {
    const SlotEntry& entry = slot.entry;
    if (!slot.file) {
      // A game needs the files that its instance file names, unless data.json says that it can do without.
      const bool is_needed =
          slot.in_data_json ? entry.required && !entry.nonvolatile : slot.missing.has_value();
      if (is_needed && is_news(Warning::MissingFile, id)) {
        warn_in_json(slot.missing ? slot.missing->place : entry.place, Warning::MissingFile,
                     fmt::format("{} is required, but {}", entry.title(), why_empty(slot)),
                     how_to_fill(id, slot));
      }
      continue;
    }
    const std::uint64_t size = slot.file->size;
    const bool is_over = entry.size_maximum != 0 && size > entry.size_maximum;
    const bool is_inexact = entry.size_exact != 0 && size != entry.size_exact;
    if ((is_over || is_inexact) && is_news(Warning::SlotSize, subject_of(id, size))) {
      warn_in_json(entry.place, Warning::SlotSize,
                   fmt::format("{} has {}, but the {} of {} is {}", quote_path(slot.file->path),
                               count_of(size, "octet"), is_over ? "size_maximum" : "size_exact",
                               entry.title(), is_over ? entry.size_maximum : entry.size_exact),
                   {});
    }
  }
}

void Vm::check_fetch(std::uint32_t size) {
  for (std::uint32_t i = 0; i < size; ++i) {
    const std::uint32_t address = (pc_ + i) % ram_octets;
    // One warning serves for all addresses, as a loader that has gone astray runs through thousands.
    if (written_[address] || !is_news(Warning::UnwrittenRam, ram_octets)) continue;
    warn_at(i == 0 ? previous_pc_.value_or(pc_) : pc_, Warning::UnwrittenRam,
            fmt::format("the loader runs on into RAM at 0x{:04x}, which nothing has written", address),
            "is an exit, a ret or a jp missing?");
  }
}

void Vm::check_read(std::uint32_t start, std::uint32_t size) {
  for (std::uint32_t i = 0; i < std::min<std::uint32_t>(size, ram_octets); ++i) {
    const std::uint32_t address = (start + i) % ram_octets;
    if (written_[address]) continue;
    if (!is_news(Warning::UnwrittenRam, pc_)) return;
    return warn_at(pc_, Warning::UnwrittenRam,
                   fmt::format("this reads RAM at 0x{:04x}, which nothing has written", address),
                   reloads_done_ == 0
                       ? "it is 0 here, but random on a Pocket"
                       : "it is 0 here, but random on a Pocket, where a reload keeps only the registers");
  }
}

/// Octets that an `and` throws away at once can do no harm.
void Vm::check_load(const Instruction& load, std::uint32_t address) {
  for (std::uint32_t i = 0; i < load.row->width; ++i) {
    if (written_[(address + i) % ram_octets]) continue;
    const auto next = fetch(pc_ + load.shape().size);
    const bool masks =
        next && next->row->id == Id::And && next->x == load.x && !next->shape().has(Operand::Y);
    if (!masks || ((next->value >> (8 * i)) & 0xFF) != 0) check_read(address + i, 1);
  }
}

/// Looks for `ld rx,#slot_id` that leads to a `loadf rx` or `open rx` within a few instructions.
bool Vm::has_code_to_load(std::uint32_t slot_id) const {
  constexpr int reach = 12;
  const auto sets_a_number = [](const Instruction& each) {
    return each.row->id == Id::Ld && !each.shape().has(Operand::Y);
  };
  for (Address start = 0; start < image_->octets.program.size(); start += 2) {
    const auto first = fetch(start);
    if (!first || !sets_a_number(*first) || first->value != slot_id) continue;
    Address address = start + first->shape().size;
    for (int i = 0; i < reach; ++i) {
      const auto next = fetch(address);
      if (!next || (next->row->id == Id::Ld && next->x == first->x)) break;
      const Row& row = *next->row;
      if ((row.id == Id::Loadf || row.id == Id::Open) && next->x == first->x) return true;
      const bool leaves = row.flow != Flow::Next && row.condition == Condition::Always;
      if (leaves && !next->shape().has(Operand::Target)) break;
      address = leaves ? next->value : address + next->shape().size;
    }
  }
  return false;
}

bool Vm::was_passed_over(const DataSlot& slot) const {
  if (!slot.file || slot.sent || slot.file->size == 0 || slot.file->is_instance || slot.entry.deferred)
    return false;
  if (slot.wiped_in_run == reloads_done_) return true;
  // The file may be meant for the loader itself, which passes on what it reads.
  if (slot.octets_read >= slot.file->size) return false;
  if (slot.octets_read > 0) return !slot.in_data_json || slot.entry.address;
  // A core may come with several BIOS files, of which the loader takes the one that suits the game.
  return !slot.file->is_fixed || !has_code_to_load(slot.entry.id);
}

void Vm::check_success() {
  for (const auto& [id, slot] : pocket_.slots.by_id) {
    if (!slot.file || !was_passed_over(slot) || !is_news(Warning::UnloadedSlot, id)) continue;
    warn_at(pc_, Warning::UnloadedSlot,
            fmt::format("{} has the file {}, which was {}", slot.entry.title(), quote_path(slot.file->path),
                        slot.wiped_in_run ? "loaded, but then wiped by core" : "never loaded"),
            slot.wiped_in_run
                ? "a new bitstream starts with empty memory, so load the file after the core instruction"
                : "a core with a loader gets only what loadf or copy sends it");
  }
  if (!bitstream_ && is_news(Warning::MissingCore, 0))
    warn_at(pc_, Warning::MissingCore, "exit 0, but no core instruction has loaded a bitstream", {});
  if (!core_started_ && is_news(Warning::MissingStart, 0)) {
    warn_at(pc_, Warning::MissingStart, "exit 0, but no host 0x4002 has told the core that loading is done",
            "it goes after the core instruction and the last load");
  }
  if (core_started_ && core_held_ && is_news(Warning::MissingStart, 1)) {
    warn_at(pc_, Warning::MissingStart, "exit 0, but host 0x4000 still holds the core in reset",
            "release it with host 0x4001");
  }
}

std::string Vm::cause_of(Fault fault) const {
  switch (fault) {
    case Fault::Undefined:
      return fmt::format("0x{:02x}{:02x} is an undefined instruction", ram(pc_ + 1), ram(pc_));
    case Fault::StackFull: return fmt::format("the stack is full, with {} entries", stack_entries);
    case Fault::StackEmpty: return "the stack is empty";
    case Fault::DivisionByZero: return "division by zero";
    case Fault::FileOpen:
      return fmt::format("a file is already open, that of slot {}", file_ ? file_->slot : 0);
    default: return "no file is open";
  }
}

void Vm::explain_fault(Fault fault) {
  const auto code = static_cast<std::uint32_t>(fault);
  journal_.add("fault", [&] { return fmt::format("{} at 0x{:04x}: {}", code, pc_, cause_of(fault)); });
  if (!is_news(Warning::LoaderFault, subject_of(pc_, code))) return;
  warn_at(pc_, Warning::LoaderFault, fmt::format("fault {}: {}", code, cause_of(fault)),
          "the loader goes on at address 0");
}

void Vm::explain_failed_open(std::uint32_t slot_id, const DataSlot& slot) {
  if (!is_news(Warning::FailedOpen, subject_of(pc_, slot_id))) return;
  SlotEntry entry = slot.entry;
  entry.id = slot_id;
  const bool is_unlisted =
      !entry.place.start.known() &&
      std::ranges::any_of(pocket_.slots.by_id, [](const auto& each) { return each.second.in_data_json; });
  // A loader may try a slot that is not required, to learn whether it has a file.
  const bool is_optional = slot.in_data_json && (!entry.required || entry.nonvolatile);
  warn_at(pc_, Warning::FailedOpen,
          fmt::format("open fails for {}: {}", entry.title(),
                      is_unlisted ? "data.json has no such slot" : why_empty(slot)),
          is_unlisted ? "" : how_to_fill(slot_id, slot), is_optional ? Severity::Note : Severity::Warning);
}

}  // namespace asmkit::chip32
