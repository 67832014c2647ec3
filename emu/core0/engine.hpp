#pragma once

#include <memory>

#include "emu/core0/core.hpp"

namespace asmkit::core0 {

/// Runs one core fast.
///
/// The stepper spends most of its time on decoding and on checks. The engine does those once: it translates a
/// stretch of code into a trace, a list of operations that call one another, and checks the step limit and
/// the dstack's bounds only on entering a trace. Whatever is rare (buses, faults, stores to the program) it
/// leaves to the stepper. So the two can differ only in the common instructions, and the tests compare them
/// on random programs.
///
/// engine.cpp chooses the instructions of each trace, engine_translator.cpp turns them into operations,
/// engine_handlers.cpp picks each operation's function, and engine_operations.hpp has those functions.
class Engine {
 public:
  virtual ~Engine() = default;
  /// Runs at most `most_steps` instructions, and returns how many. It stops early, perhaps at once, at one
  /// that needs the stepper.
  virtual std::uint64_t run(std::uint64_t most_steps) = 0;
  /// Discards what was translated from these octets of the program, as they have changed.
  virtual void forget(Extent patched) = 0;
};

/// The engine points into `shape` and `core`, so they must not move while it lives.
std::unique_ptr<Engine> make_engine(const Shape& shape, Core& core);

}  // namespace asmkit::core0
