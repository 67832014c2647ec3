#pragma once

#include <memory>

#include "base/code_memory.hpp"
#include "emu/core0/engine/ir.hpp"

namespace asmkit::core0 {

/// Makes traces run. They work on the context that it was made with.
class BackEnd {
 public:
  /// What it has made of a trace.
  using Entry = const void*;

  virtual ~BackEnd() = default;
  /// How many of the dstack's top words it keeps out of memory from one trace to the next.
  [[nodiscard]] virtual int held_words() const = 0;
  /// Roughly what its traces take up.
  [[nodiscard]] virtual std::size_t octets() const = 0;
  /// Null if the system refuses. Nothing that was added before may be run then.
  virtual Entry add(const ir::Trace& trace) = 0;
  /// From now on, each exit that leads to the key goes straight on to this entry.
  virtual void link(ir::Key key, Entry entry) = 0;
  /// Returns the first key that it comes to which is not linked.
  virtual ir::Key run(Entry entry) = 0;
};

// Only keys whose addresses are below `addresses` can be linked.

/// The back end that runs anywhere.
std::unique_ptr<BackEnd> make_threaded_back_end(ir::Context& context, Address addresses);
/// The one that makes the host's own machine code. Null if this build has none, or the system refuses. It can
/// add a trace as long as it has fewer than `octets`.
std::unique_ptr<BackEnd> make_native_back_end(ir::Context& context, Address addresses,
                                              MakeCodeMemory make_memory, std::size_t octets);

}  // namespace asmkit::core0
