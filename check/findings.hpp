#pragma once

#include <initializer_list>
#include <set>

#include "base/diagnostics.hpp"
#include "object/allowances.hpp"

namespace asmkit {

/// Turns what a checker finds at program addresses into warnings: once each, and not where `%allow` says so.
class Findings {
 public:
  Findings(const Image& image, const Sources& sources, Diagnostics& diagnostics)
      : debug_(image.debug), sources_(sources), allowed_(image.debug, sources), diagnostics_(diagnostics) {}

  /// An `%allow` at one of the `causes` silences it too. Notes may be added to the result in any case.
  Diagnostic& warn(Warning warning, Address address, std::string message, std::string_view hint,
                   std::initializer_list<Address> causes = {});
  /// The same for a place in the source that is no instruction.
  Diagnostic& warn_at(Warning warning, Location at, std::string message, std::string_view hint,
                      std::initializer_list<Address> causes = {});
  [[nodiscard]] bool has_warned(Warning warning) const;
  [[nodiscard]] bool is_allowed(Warning warning, Address address) const;

  /// The place to show for an address. For code from a library macro that is the macro's use, and for code
  /// that the linker added it is the instruction before.
  [[nodiscard]] Location location(Address address) const;
  [[nodiscard]] bool is_in_macro(Address address) const;
  /// The macro is not one of the library's.
  [[nodiscard]] bool is_in_own_macro(Address address) const;
  /// It belongs to one of the library's routines.
  [[nodiscard]] bool is_in_library(Address address) const;
  /// "'label+3'".
  [[nodiscard]] std::string name(Address address) const { return "'" + debug_.name_address(address) + "'"; }
  /// Its operand is written as `+` or the like, or it comes from one of the library's macros.
  [[nodiscard]] bool goes_to_unnamed_label(Address address) const;

  // In these, a place inside a macro stands for the macro's use.
  [[nodiscard]] bool in_one_file(Location a, Location b) const;
  [[nodiscard]] bool on_one_line(Location a, Location b) const;
  /// Nothing unless they are in one file, and in that order.
  [[nodiscard]] std::optional<std::string_view> text_between(Location first, Location second) const;

 private:
  [[nodiscard]] Location token_at(Address address) const;

  const DebugInfo& debug_;
  const Sources& sources_;
  Allowances allowed_;
  Diagnostics& diagnostics_;
  std::set<std::pair<Warning, Address>> given_;
  std::set<std::pair<Warning, Location>> given_in_source_;
  Diagnostic unused_;
};

}  // namespace asmkit
