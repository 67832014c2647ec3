#pragma once

#include "tools/dap/debuggee.hpp"

/// The requests that show memory, as octets or as instructions.
namespace asmkit::dap {

/// A cell of one core's memory. The editor keeps it as text, a "memory reference": "0x12" in the program
/// memory, "data:0x12" in the data memory, and with "2:" in front for core 2.
struct MemoryPlace {
  CoreIndex core = 0;
  Memory memory = Memory::Program;
  Address address = 0;

  /// Throws Failure.
  static MemoryPlace parse(std::string_view reference, const Debuggee& debuggee);
  [[nodiscard]] std::string reference() const;
};

/// What a data breakpoint watches. The editor keeps it as text: the expression, and "@2" after it for core 2.
struct WatchedValue {
  CoreIndex core = 0;
  std::string expression;

  /// Throws Failure.
  static WatchedValue from_id(const std::string& id, const Debuggee& debuggee);
  [[nodiscard]] std::string id() const;
};

// These throw Failure.
Json read_memory(Debuggee& debuggee, const Json& arguments);
Json write_memory(Debuggee& debuggee, const Json& arguments);
Json disassemble(Debuggee& debuggee, const Json& arguments);

}  // namespace asmkit::dap
