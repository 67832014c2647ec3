#pragma once

#include "emu/settings.hpp"
#include "isa/vertex/library.hpp"

namespace asmkit::vertex {

using Text = std::shared_ptr<const std::string>;
/// Its index is its Type; a local that was never stored has none.
using Datum = std::variant<std::monostate, bool, std::int64_t, double, Text>;

std::string to_text(const Datum& datum);

/// The library's functions, but for `exit`. They throw Stop.
class Builtins {
 public:
  Builtins(Console& console, const Clock& clock) : console_(&console), clock_(clock) {}

  /// The arguments have the types of one of the function's signatures.
  Datum call(Builtin builtin, std::span<const Datum> arguments);

 private:
  /// Counts it against the limit for as long as it lives.
  [[nodiscard]] Text keep(std::string text) const;
  void check_room(std::size_t octets) const;
  [[nodiscard]] Datum on_strings(Builtin builtin, std::span<const Datum> arguments) const;
  Datum on_host(Builtin builtin, std::span<const Datum> arguments);
  void write(std::string_view text);

  Console* console_;
  Clock clock_;
  /// Shared with copies of the machine, as their strings are.
  std::shared_ptr<std::size_t> live_octets_ = std::make_shared<std::size_t>(0);
  std::uint64_t octets_taken_ = 0;
  std::uint64_t octets_sent_ = 0;
};

}  // namespace asmkit::vertex
