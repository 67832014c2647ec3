#pragma once

#include <memory>

#include "base/code_memory.hpp"
#include "emu/core0/engine/ir.hpp"

namespace asmkit::core0 {

/// The back end that compiles traces to the host's own machine code. They go from one to the next by
/// themselves.
class NativeCode {
 public:
  /// The dstack's top words stay in registers from one trace to the next.
  static constexpr int held_words = 3;

  virtual ~NativeCode() = default;
  /// False if there is no room for it, or the system refuses.
  virtual bool add(ir::Trace trace) = 0;
  /// Runs from a trace that was added, and returns the first key that has none.
  virtual ir::Key run(ir::Key key) = 0;
};

/// For traces at addresses below `addresses`. Null if this build has no such back end, or the system refuses.
std::unique_ptr<NativeCode> make_native_code(ir::Context& context, Address addresses,
                                             MakeCodeMemory make_memory);

}  // namespace asmkit::core0
