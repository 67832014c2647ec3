#pragma once

#include <map>
#include <memory>
#include <optional>
#include <tuple>
#include <vector>

#include "base/bytes.hpp"

// Telling a measurement of each instruction would take far longer than running it. So a fast machine names
// each stretch of instructions once, and then tells only which stretches it passes through.

namespace asmkit {

/// Instructions of core 0 that run one after another, without waiting, in one routine.
struct Stretch {
  struct Step {
    Address address = 0;
    std::optional<Address> image_address;
    unsigned cycles = 0;
    bool branched = false;
    /// 1 for a call and -1 for a return, either of which ends its stretch.
    int calls = 0;
  };

  Step last;
  /// The stretch of all the steps before the last.
  std::optional<std::uint64_t> before;
  std::uint64_t steps = 0;
  std::uint64_t cycles = 0;
};

/// The stretches of one machine, by number. Whoever needs them for longer than it lives takes a share.
class Stretches : public std::enable_shared_from_this<Stretches> {
 public:
  /// The number of the stretch that is one step longer.
  std::uint64_t extend(std::optional<std::uint64_t> before, const Stretch::Step& step) {
    const auto [entry, is_new] = numbers_.emplace(
        Name{before, step.address, step.image_address, step.cycles, step.branched, step.calls}, all_.size());
    const Stretch shorter = before ? all_[*before] : Stretch{};
    if (is_new) all_.push_back({step, before, shorter.steps + 1, shorter.cycles + step.cycles});
    return entry->second;
  }

  [[nodiscard]] std::size_t size() const { return all_.size(); }
  [[nodiscard]] const Stretch& operator[](std::uint64_t number) const { return all_[number]; }

  /// The last step first.
  template <typename Visit>
  void for_each_step(std::uint64_t number, Visit visit) const {
    for (std::optional<std::uint64_t> at = number; at; at = all_[*at].before) visit(all_[*at].last);
  }

 private:
  using Name = std::tuple<std::optional<std::uint64_t>, Address, std::optional<Address>, unsigned, bool, int>;

  std::vector<Stretch> all_;
  std::map<Name, std::uint64_t> numbers_;
};

/// One run through a stretch.
struct Passage {
  std::uint64_t stretch = 0;
  /// Where it led, if it ends with a call.
  Address callee = 0;
};

}  // namespace asmkit
