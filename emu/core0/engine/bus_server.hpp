#pragma once

#include <exception>
#include <utility>

#include "emu/core0/engine/ir.hpp"

namespace asmkit::core0 {

/// Carries out bus instructions for the translated code of a core that runs alone, with the stepper's own
/// functions.
class BusServer {
 public:
  // The answers. `ba` and `bna` get 1 if the bus has a word.
  static constexpr Word done = 0;
  /// It is done, and the run may have stopped or an interrupt be due earlier than was thought.
  static constexpr Word done_with_news = 1;
  /// It must wait or it faults: the stepper tries it again.
  static constexpr Word declined = 2;

  BusServer(System& system, CoreIndex index)
      : system_(system), index_(index), r_(system.cores[index].registers) {}

  static bool serves(Id id);
  /// For `ir::Context::serve`.
  static Word serve(void* server, ir::Service service, Word a, Word b, std::int64_t budget) noexcept;

  /// The budget will be 0 in that cycle.
  void begin(Cycle end_of_budget) {
    end_of_budget_ = end_of_budget;
    has_news_ = false;
  }
  [[nodiscard]] bool has_news() const { return has_news_; }
  /// An exception cannot pass through native code, so it is kept until this is called.
  void throw_any_failure() {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

 private:
  bool carry_out_at_once(Id id, Word word);
  Word carry_out(Id id, Word a, Word b);

  System& system_;
  CoreIndex index_;
  Registers& r_;
  Cycle end_of_budget_ = 0;
  bool has_news_ = false;
  std::exception_ptr failure_;
};

}  // namespace asmkit::core0
