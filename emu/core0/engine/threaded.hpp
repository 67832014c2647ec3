#pragma once

#include "emu/core0/engine/ir.hpp"

namespace asmkit::core0 {

/// The back end that runs anywhere. Each operation becomes a handler: a function that does its work and then
/// calls the next one, as its very last act. An optimising compiler makes that call a jump.
class ThreadedTrace {
 public:
  /// The trace was built with no held words.
  ThreadedTrace(const ir::Trace& trace, const ir::Context& context);
  ThreadedTrace(const ThreadedTrace&) = delete;
  ThreadedTrace& operator=(const ThreadedTrace&) = delete;
  ~ThreadedTrace();

  /// Runs up to an exit, and returns where that leads.
  ir::Key run(ir::Context& context);
  /// Roughly, in octets.
  [[nodiscard]] std::size_t size() const { return size_; }

  struct Step;
  struct Departure;

 private:
  std::vector<Step> steps_;
  std::vector<Departure> departures_;
  std::vector<Word> constants_;
  std::size_t size_ = 0;
};

}  // namespace asmkit::core0
