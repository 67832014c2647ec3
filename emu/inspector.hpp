#pragma once

#include "base/diagnostics.hpp"
#include "emu/machine.hpp"
#include "emu/state_format.hpp"

namespace asmkit {

/// Gives the path under which a report names a source, so that the report's reader can open it.
using SourceLocator = std::function<std::string(const SourceFile& file)>;

/// Turns a machine's addresses into labels and source lines, as far as the image has them.
class Inspector {
 public:
  Inspector(const Image& image, const Sources& sources) : image_(image), sources_(sources) {}

  [[nodiscard]] const Image& image() const { return image_; }
  [[nodiscard]] const Sources& sources() const { return sources_; }
  /// The image's labels or, if it has none, those that the machine finds in the program.
  [[nodiscard]] const DebugInfo& labels(const Machine& machine) const;

  /// The token that the code at `address` came from; unknown if there is none.
  [[nodiscard]] Location location(const Machine& machine, CoreIndex core, Address address) const;
  /// That place as "file:line", or empty. For code from a macro, it is the line that used the macro.
  [[nodiscard]] std::string position(const Machine& machine, CoreIndex core, Address address) const;
  /// "label+3", or empty.
  [[nodiscard]] std::string label(const Machine& machine, CoreIndex core, Address address) const;
  /// "0x0012 in label+3 at file:line".
  [[nodiscard]] std::string place(const Machine& machine, CoreIndex core, Address address) const;
  /// The instruction as text, with the label of the address in its operand: "calli:{0x11} <f>".
  [[nodiscard]] std::string instruction(const Machine& machine, CoreIndex core, Address address) const;
  /// The start of the instruction that `address` points into, if the line table knows it.
  [[nodiscard]] Address start_of_instruction(const Machine& machine, CoreIndex core, Address address) const;
  [[nodiscard]] std::string backtrace(const Machine& machine, CoreIndex core) const;

  /// The words of the stack that have names at the core's next instruction, from the top down.
  [[nodiscard]] std::span<const NamedWord> named_words(const Machine& machine, CoreIndex core) const;
  // The machine's own, with those names added.
  [[nodiscard]] state::Value operands(const Machine& machine, CoreIndex core) const;
  [[nodiscard]] state::Value view(const Machine& machine, CoreIndex core, std::string_view name) const;
  [[nodiscard]] state::Value summary(const Machine& machine, CoreIndex core) const;

  /// For a stop that is not normal: the cause, the source line, the instruction, the stacks and a backtrace.
  [[nodiscard]] Diagnostic report(const Machine& machine, const Stop& stop) const;
  /// Without its instruction: a device's timing, say, is not the doing of any one.
  [[nodiscard]] static Diagnostic describe(const Notice& notice);
  /// With its instruction's line, if it has one, and the calls that are under way in the machine.
  [[nodiscard]] Diagnostic describe(const Machine& machine, const Notice& notice) const;

 private:
  const Image& image_;
  const Sources& sources_;
};

}  // namespace asmkit
