#pragma once

#include "emu/settings.hpp"
#include "isa/vertex/library.hpp"

namespace asmkit::vertex {

using Text = std::shared_ptr<const std::string>;
/// A value in a running program. The index of the alternative that it holds is its `Type`.
using Datum = std::variant<std::monostate, bool, std::int64_t, double, Text>;

/// False for a local that was never stored, and for the result of a `vd` function.
inline bool has_value(const Datum& datum) { return !std::holds_alternative<std::monostate>(datum); }
std::string to_text(const Datum& datum);

/// The functions of the `std.` packages, except `exit`. One that fails throws Stop.
class Builtins {
 public:
  Builtins(Console& console, const Clock& clock) : console_(&console), clock_(clock) {}

  /// The arguments have the types of one of the function's signatures.
  Datum call(Builtin builtin, std::span<const Datum> arguments);

 private:
  /// Makes a string value. It counts toward the limit on the size of all strings until it is freed.
  [[nodiscard]] Text keep(std::string text) const;
  void check_room(std::size_t octets) const;
  [[nodiscard]] Datum on_strings(Builtin builtin, std::span<const Datum> arguments) const;
  Datum on_host(Builtin builtin, std::span<const Datum> arguments);
  void write(std::string_view text);

  Console* console_;
  Clock clock_;
  /// The size of all strings. Snapshots of the machine share their strings, and so this count too.
  std::shared_ptr<std::size_t> live_octets_ = std::make_shared<std::size_t>(0);
  std::uint64_t octets_taken_ = 0;
  std::uint64_t octets_sent_ = 0;
};

}  // namespace asmkit::vertex
