#include <utility>

#include "base/limits.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"
#include "emu/chip32/vm.hpp"

// The instructions that reach outside the VM: messages, files, the bridge and the host.

namespace asmkit::chip32 {
namespace {

constexpr std::size_t message_characters = 40;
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
  if (messages_.size() < longest_log) messages_.push_back(message_);
  message_.clear();
}

void Vm::print(std::string_view text) {
  for (const char c : text) {
    if (c != '\n' && message_.size() == message_characters) return show_message();  // the rest is lost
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
  if (status != 0 || reloads_done_ == pocket_.reloads.size()) return finish(StopKind::Exit, status);
  const Pocket::Reload& reload = pocket_.reloads[reloads_done_++];
  if (reload.file) pocket_.slots[reload.slot].file = reload.file;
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
  log({id == Id::Xfill ? "xfill" : "rfill", {{"address", address & ~3U}, {"size", size}}});
}

void Vm::use_slot(Id id, std::uint32_t slot_id, std::uint32_t& y) {
  DataSlot unknown;
  DataSlot& slot = pocket_.slots.contains(slot_id) ? pocket_.slots[slot_id] : unknown;
  if (id == Id::Loadf || id == Id::Open || id == Id::Queryslot) zero_ = slot.file.has_value();
  const std::string_view content = slot.file ? std::string_view(*slot.file->content) : "";
  if (id == Id::Adjfs) slot.size = y;
  if (id == Id::Adjfo) slot.offset = y;
  if (id == Id::Adjlp) slot.address = y;
  if (id == Id::Open) y = static_cast<std::uint32_t>(content.size());
  if (id == Id::Open && slot.file) file_ = {slot.file->content};
  if (id == Id::Loadf) {
    const std::string_view sent =
        content.substr(std::min<std::size_t>(slot.offset, content.size()), slot.size.value_or(UINT32_MAX));
    bridge_.write(slot.address, sent);
    log({"loadf", {{"slot", slot_id}, {"address", slot.address}, {"size", sent.size()}}, zero_});
  }
  if (id != Id::Getext && id != Id::Getname) return;
  std::string name(slot.file ? file_name_of(slot.file->path) : "");
  if (id == Id::Getext) {
    name.erase(0, name.find('.') == std::string::npos ? name.size() : name.rfind('.') + 1);
    for (char& c : name) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  }
  std::uint32_t address = y;
  for (const char c : name.substr(0, longest_name) + '\0') ram(address++) = static_cast<std::uint8_t>(c);
}

void Vm::use_file(Id id, std::uint32_t x, std::uint32_t y) {
  if (id == Id::Close) return file_.reset();
  const std::string_view content = *file_->content;
  if (id == Id::Seek) {
    zero_ = x <= content.size();
    if (zero_) file_->position = x;
    return;
  }
  zero_ = y <= content.size() - file_->position && (id == Id::Copy || y <= longest_read);
  if (id == Id::Copy) log({"copy", {{"position", file_->position}, {"address", x}, {"size", y}}, zero_});
  if (!zero_) return;
  const std::string_view taken = content.substr(file_->position, y);
  file_->position += y;
  if (id == Id::Copy) return bridge_.write(x, taken);
  for (const char c : taken) ram(x++) = static_cast<std::uint8_t>(c);
}

void Vm::serve(const Instruction& instruction) {
  const Id id = instruction.row->id;
  std::uint32_t& x = r_[instruction.x];
  std::uint32_t& y = r_[instruction.y];
  const auto log_word = [&](std::uint32_t address, std::uint32_t value) {
    log({instruction.row->mnemonic, {{"address", address}, {"value", value}}});
  };
  switch (id) {
    case Id::Printf: {
      const std::string_view rest = as_text(ByteView(ram_).subspan(x % ram_octets));
      return print(rest.substr(0, rest.find('\0')));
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
      if (bitstream_ != x) bridge_ = pocket_.presets;  // another configuration wipes the FPGA's memory
      bitstream_ = x;
      return log({"core", {{"id", x}}});
    case Id::Host: return log({"host", {{"command", x}, {"parameter", y}}});
    case Id::Close:
    case Id::Seek:
    case Id::Read:
    case Id::Copy: return use_file(id, x, y);
    default: return use_slot(id, x, y);
  }
}

}  // namespace asmkit::chip32
