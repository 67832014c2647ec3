#include "emu/measure/trace.hpp"

#include <fmt/format.h>

#include <utility>

namespace asmkit {

Trace::Trace(const Machine& machine, const Inspector& inspector, Console& console, FileSystem& files,
             const std::string& path)
    : machine_(machine),
      inspector_(inspector),
      console_(console),
      live_(files.is_stream(path)),
      file_(files.create(path)) {}

void Trace::send() {
  try {
    file_->write(std::exchange(unwritten_, {}));
  } catch (const StreamClosed&) {
    reader_has_gone_ = true;
  }
}

void Trace::saw(const Event& event) {
  if (reader_has_gone_) return;
  constexpr std::size_t buffer_octets = 65536;
  const std::string position = inspector_.position(machine_, event.core, event.address);
  unwritten_ += fmt::format(
      "{:>8} {}{:04x}  {:<28} {:<24} [{}]", event.instruction ? std::to_string(machine_.steps()) : "-",
      machine_.core_count() > 1 ? fmt::format("core{:<2} ", event.core) : "", event.address,
      event.instruction ? inspector_.instruction(machine_, event.core, event.address) : "(handler called)",
      position.empty() ? "-" : position, machine_.operands(event.core));
  if (const auto cycles = machine_.cycles()) unwritten_ += fmt::format("  cycles {}", *cycles);
  unwritten_ += '\n';
  if (live_) console_.flush();
  if (live_ || unwritten_.size() >= buffer_octets) send();
}

void Trace::finish() {
  send();
  file_->commit();
}

}  // namespace asmkit
