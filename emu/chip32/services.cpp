#include <fmt/format.h>

#include <utility>

#include "base/limits.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"
#include "emu/chip32/vm.hpp"

// The instructions that reach outside the VM: messages, files, the bridge and the host.

namespace asmkit::chip32 {
namespace {

constexpr std::size_t message_characters = 40;
/// With `--whole-messages`, a longer line goes on in the next.
constexpr std::size_t whole_message_characters = 65536;
constexpr std::size_t kept_message_octets = 16 * limits::mebibyte;
constexpr std::size_t longest_log = 100'000;
constexpr std::uint32_t longest_read = 4096;
constexpr std::size_t longest_name = 255;

/// Binary-coded decimal: 1234 gives 0x1234.
std::uint32_t to_bcd(int number) {
  return static_cast<std::uint32_t>(parse_digits(std::to_string(number), 16).value_or(0));
}

std::uint32_t time_value(const Clock& clock, std::uint32_t which) {
  if (which == 1) return to_bcd(clock.year * 10000 + clock.month * 100 + clock.day);
  if (which == 2) return to_bcd(clock.hour * 10000 + clock.minute * 100 + clock.second);
  return which == 0 ? static_cast<std::uint32_t>(clock.unix_seconds) : 0;
}

std::string describe_transfer(std::uint32_t slot, std::size_t offset, std::size_t size,
                              std::uint32_t address) {
  return fmt::format("slot {}: {}{} to 0x{:08x}", slot, count_of(size, "octet"),
                     offset == 0 ? "" : fmt::format(" from offset {}", offset), address);
}

std::string_view meaning_of_command(std::uint32_t command) {
  if (command == 0x4000) return ": hold the core in reset";
  if (command == 0x4001) return ": release the core from reset";
  return command == 0x4002 ? ": loading is done" : "";
}

}  // namespace

void Vm::log(LogEntry entry) {
  if (log_.size() == longest_log) {
    ++unlogged_;
  } else {
    log_.push_back(std::move(entry));
  }
}

void Vm::show_message() {
  for (const char c : message_ + '\n') console_->put(octets_sent_++, static_cast<std::uint8_t>(c));
  if (messages_.size() < longest_log && octets_sent_ <= kept_message_octets) messages_.push_back(message_);
  journal_.add("print", [&] { return quote(message_); });
  message_.clear();
}

void Vm::print(std::string_view text) {
  const std::size_t room = pocket_.whole_messages ? whole_message_characters : message_characters;
  for (const char c : text) {
    if (c != '\n' && message_.size() == room) {
      show_message();
      if (!pocket_.whole_messages) return;  // the rest is lost
    }
    if (c == '\n') {
      show_message();
    } else {
      message_ += c;
    }
  }
}

void Vm::exit(int status) {
  if (!message_.empty()) show_message();
  log({"exit", {{"status", static_cast<std::uint64_t>(status)}}});
  journal_.add("exit", [&] { return std::to_string(status); });
  if (status == 0) check_success();
  if (status != 0 || reloads_done_ == pocket_.slots.reloads.size()) return finish(StopKind::Exit, status);
  const Reload& reload = pocket_.slots.reloads[reloads_done_++];
  pocket_.slots.fill(reload.fillings);
  log({"reload", {{"slot", reload.slot}}});
  begin_run(reload.slot);
}

/// `xfill` repeats one octet. `rfill` imitates RAM that was just switched on: runs of one octet alternate
/// with runs of its complement.
void Vm::fill(Id id, std::uint32_t address, std::uint32_t y) {
  const std::uint32_t words = id == Id::Xfill ? y & 0xFFFFFF : y / 4;
  const std::uint32_t run_length_log2 = fill_parameters_ & 0xFF;
  const std::uint32_t first_run = (fill_parameters_ >> 16) & 0xFF;
  const auto octet_at = [&](std::uint32_t offset) {
    if (id == Id::Xfill) return y >> 24;
    const bool odd_run = run_length_log2 < 32 && ((offset >> run_length_log2) & 1) != 0;
    return odd_run ? first_run ^ 0xFF : first_run;
  };
  for (std::uint32_t i = 0; i < words; ++i) {
    std::uint32_t word = 0;
    for (std::uint32_t octet = 0; octet < 4; ++octet) word = (word << 8) | octet_at(4 * i + octet);
    bridge_.write(address + 4 * i, word);
  }
  const std::uint32_t size = 4 * words;
  const std::string_view operation = id == Id::Xfill ? "xfill" : "rfill";
  log({operation, {{"address", address & ~3U}, {"size", size}}});
  journal_.add(operation,
               [&] { return fmt::format("{} at 0x{:08x}", count_of(size, "octet"), address & ~3U); });
}

void Vm::open_slot(std::uint32_t slot_id, const DataSlot& slot) {
  journal_.add("open", [&] {
    return fmt::format("slot {}: {}", slot_id,
                       slot.file ? quote_path(slot.file->path) : "failed, as it has no file");
  });
  if (!slot.file) return explain_failed_open(slot_id, slot);
  file_ = {slot_id, slot.file->content};
}

void Vm::load_slot(std::uint32_t slot_id, DataSlot& slot) {
  const std::string_view content = slot.file ? std::string_view(*slot.file->content) : "";
  const std::string_view sent =
      content.substr(std::min<std::size_t>(slot.offset, content.size()), slot.size.value_or(UINT32_MAX));
  bridge_.write(slot.address, sent);
  slot.sent = slot.file.has_value();
  log({"loadf", {{"slot", slot_id}, {"address", slot.address}, {"size", sent.size()}}, zero_});
  journal_.add("loadf", [&] {
    return slot.file ? describe_transfer(slot_id, slot.offset, sent.size(), slot.address)
                     : fmt::format("slot {}: failed, as it has no file", slot_id);
  });
}

void Vm::use_slot(Id id, std::uint32_t slot_id, std::uint32_t& y) {
  DataSlot unknown;
  DataSlot& slot = pocket_.slots.by_id.contains(slot_id) ? pocket_.slots.by_id[slot_id] : unknown;
  if (id == Id::Loadf || id == Id::Open || id == Id::Queryslot) zero_ = slot.file.has_value();
  if ((id == Id::Loadf || id == Id::Open) && slot.file && !slot.file->content) {
    give_up(StopKind::Fault,
            fmt::format("{} is larger than the emulator's limit of {} MiB", quote_path(slot.file->path),
                        limits::emulated_octets / limits::mebibyte));
  }
  if (id == Id::Adjfs) slot.size = y;
  if (id == Id::Adjfo) slot.offset = y;
  if (id == Id::Adjlp) slot.address = y;
  if (id == Id::Open) {
    y = slot.file ? static_cast<std::uint32_t>(slot.file->size) : 0;
    open_slot(slot_id, slot);
  }
  if (id == Id::Loadf) load_slot(slot_id, slot);
  if (id != Id::Getext && id != Id::Getname) return;
  std::string name(slot.file ? file_name_of(slot.file->path) : "");
  if (id == Id::Getext) {
    name.erase(0, name.find('.') == std::string::npos ? name.size() : name.rfind('.') + 1);
    for (char& c : name) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  }
  std::uint32_t address = y;
  for (const char c : name.substr(0, longest_name) + '\0') store(address++, static_cast<std::uint8_t>(c));
}

void Vm::use_file(Id id, std::uint32_t x, std::uint32_t y) {
  if (id == Id::Close) return file_.reset();
  const std::string_view content = *file_->content;
  if (id == Id::Seek) {
    zero_ = x <= content.size();
    if (zero_) file_->position = x;
    if (!zero_)
      journal_.add("seek",
                   [&] { return fmt::format("slot {}: failed, as {} is past the end", file_->slot, x); });
    return;
  }
  zero_ = y <= content.size() - file_->position && (id == Id::Copy || y <= longest_read);
  if (id == Id::Copy) log({"copy", {{"position", file_->position}, {"address", x}, {"size", y}}, zero_});
  journal_.add(id == Id::Copy ? "copy" : "read", [&] {
    const std::string_view why = y > content.size() - file_->position
                                     ? ": failed, as the file is too short"
                                     : ": failed, as that is too much at once";
    return describe_transfer(file_->slot, file_->position, y, x)
        .append(id == Id::Read ? " in RAM" : "")
        .append(zero_ ? "" : why);
  });
  if (!zero_) return;
  const std::string_view taken = content.substr(file_->position, y);
  file_->position += y;
  DataSlot& slot = pocket_.slots.by_id[file_->slot];
  if (id == Id::Copy && y > 0) slot.sent = true;
  if (id == Id::Read) slot.octets_read += y;
  if (id == Id::Copy) return bridge_.write(x, taken);
  for (const char c : taken) store(x++, static_cast<std::uint8_t>(c));
}

void Vm::serve(const Instruction& instruction) {
  const Id id = instruction.row->id;
  std::uint32_t& x = r_[instruction.x];
  std::uint32_t& y = r_[instruction.y];
  const auto log_word = [&](std::uint32_t address, std::uint32_t value) {
    log({instruction.row->mnemonic, {{"address", address}, {"value", value}}});
    journal_.add(instruction.row->mnemonic, [&] {
      return fmt::format("0x{:08x} {} 0x{:08x}", value, id == Id::Pmpr ? "from" : "to", address);
    });
  };
  switch (id) {
    case Id::Printf: {
      const std::string_view rest = as_text(ByteView(ram_).subspan(x % ram_octets));
      const std::string_view text = rest.substr(0, rest.find('\0'));
      check_read(x, static_cast<std::uint32_t>(std::min(text.size() + 1, rest.size())));
      return print(text);
    }
    case Id::Pmpw: bridge_.write(x, y); return log_word(x, y);
    case Id::Pmpr:
      log_word(x, bridge_.read(x));
      y = bridge_.read(x);
      return;
    case Id::Pmpbw: {
      const std::uint32_t address = (x & 0xF0000000) | ((x & 0x03FFFFFF) << 2);
      bridge_.write(address, y & 0xFF);
      return log_word(address, y & 0xFF);
    }
    case Id::Xfill:
    case Id::Rfill: return fill(id, x, y);
    case Id::Uivisible:
      if (y == 0 && hidden_items_.size() < longest_log) hidden_items_.insert(x);
      if (y == 1) hidden_items_.erase(x);
      zero_ = !hidden_items_.contains(x);
      return;
    case Id::Gettime: x = time_value(pocket_.clock, x); return;
    case Id::Core:
      if (bitstream_ != x) {
        bridge_ = pocket_.presets;  // another configuration wipes the FPGA's memory
        core_started_ = core_held_ = false;
        for (auto& [slot_id, slot] : pocket_.slots.by_id) {
          if (std::exchange(slot.sent, false)) slot.wiped_in_run = reloads_done_;
        }
      }
      bitstream_ = x;
      journal_.add("core", [&] { return std::to_string(x); });
      return log({"core", {{"id", x}}});
    case Id::Host:
      core_started_ = core_started_ || x == start_command;
      core_held_ = x == hold_command || (core_held_ && x != release_command && x != start_command);
      journal_.add("host", [&] { return fmt::format("0x{:04x}{}", x, meaning_of_command(x)); });
      return log({"host", {{"command", x}, {"parameter", y}}});
    case Id::Close:
    case Id::Seek:
    case Id::Read:
    case Id::Copy: return use_file(id, x, y);
    default: return use_slot(id, x, y);
  }
}

}  // namespace asmkit::chip32
