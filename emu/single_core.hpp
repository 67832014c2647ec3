#pragma once

#include "base/text.hpp"
#include "emu/fitting.hpp"
#include "emu/machine.hpp"

namespace asmkit {

/// The base of each machine that has one core and always runs one instruction at a time. `Derived` must be
/// copyable, and have an `Event execute()` that runs one event. If it can wait, that may return nothing
/// instead.
template <typename Derived>
class SingleCore : public Machine {
 public:
  [[nodiscard]] std::unique_ptr<Machine> clone() const final {
    return std::make_unique<Derived>(static_cast<const Derived&>(*this));
  }

  std::optional<Event> step() final {
    if (stop_ && stop_->kind != StopKind::Input) return std::nullopt;
    stop_.reset();
    try {
      const std::optional<Event> event = static_cast<Derived&>(*this).execute();
      if (event && event->instruction) ++steps_;
      return event;
    } catch (const Stop& stop) {
      stop_ = stop;
      return std::nullopt;
    }
  }

  void run(std::uint64_t step_limit) final {
    while (steps_ < step_limit && (step() || !stop_)) {
    }
  }

  [[nodiscard]] const std::optional<Stop>& stop() const final { return stop_; }
  [[nodiscard]] std::uint64_t steps() const final { return steps_; }
  [[nodiscard]] std::size_t core_count() const final { return 1; }
  [[nodiscard]] std::optional<Address> image_address(CoreIndex /*core*/, Address address) const final {
    return address;
  }
  [[nodiscard]] std::size_t call_depth(CoreIndex core) const override { return call_sites(core).size(); }
  [[nodiscard]] state::Value summary(CoreIndex core) const final { return view(core, "registers"); }

 protected:
  /// Stops the machine at once. The instruction does not count as a step.
  [[noreturn]] static void give_up(StopKind kind, std::string cause = {}) {
    throw Stop{kind, 0, 0, std::move(cause)};
  }
  /// Stops the machine after this instruction, which counts as a step.
  void finish(StopKind kind, int status = 0) { stop_ = Stop{kind, 0, status}; }

  // For changes from outside.
  [[noreturn]] static void refuse(const std::string& why) { throw Failure(ErrorCode::Usage, why); }
  static bool as_flag(std::string_view name, std::int64_t value) {
    if (value != 0 && value != 1) refuse(quote(name) + " is a flag: it can be 0 or 1");
    return value == 1;
  }
  void check_is_cell(Memory memory, Address address) const {
    if (!cell(0, memory, address))
      refuse(fmt::format("0x{:x} is outside {} memory", address, name_of(memory)));
  }
  /// Lets a machine that is stuck try again, as a change may have freed it.
  void retry() {
    if (stop_ && (!stop_->normal() || stop_->kind == StopKind::Input)) stop_.reset();
  }
  /// Lets it go on even if the program had ended.
  void revive() { stop_.reset(); }

 private:
  std::optional<Stop> stop_;
  std::uint64_t steps_ = 0;
};

}  // namespace asmkit
