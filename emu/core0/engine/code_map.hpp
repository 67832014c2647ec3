#pragma once

#include <unordered_map>

#include "emu/core0/core.hpp"

namespace asmkit::core0 {

/// Counts where an instruction leads. Only the first few addresses get a count of their own.
class Poll {
 public:
  void vote(Address address) {
    ++votes_;
    const auto found = std::ranges::find_if(
        candidates_, [address](const Candidate& each) { return each.address == address || each.votes == 0; });
    if (found != candidates_.end()) *found = {address, found->votes + 1};
  }
  /// Nothing unless one has over a third of the votes.
  [[nodiscard]] std::optional<Address> favourite() const {
    const Candidate& best = *std::ranges::max_element(candidates_, {}, &Candidate::votes);
    return 3 * best.votes > votes_ ? std::optional(best.address) : std::nullopt;
  }
  /// How often it leads there, from 0 to 1. A half if it has never been polled.
  [[nodiscard]] double share_of(Address address) const {
    if (votes_ == 0) return 0.5;
    const auto found = std::ranges::find(candidates_, address, &Candidate::address);
    return found == candidates_.end() ? 0 : static_cast<double>(found->votes) / static_cast<double>(votes_);
  }

 private:
  struct Candidate {
    Address address = 0;
    std::uint64_t votes = 0;
  };

  std::array<Candidate, 4> candidates_{};
  std::uint64_t votes_ = 0;
};

/// What the engine knows of a core's program: which octets its traces rely on, where loops end, and where
/// branches and returns tend to go.
class CodeMap {
 public:
  CodeMap(const Shape& shape, const Core& core) : shape_(shape), core_(core) { cover(core.program_end); }

  /// Only addresses below this have traces.
  [[nodiscard]] Address size() const { return marks_.size(); }
  /// Grows to take in `address`, if that is not too high. False if it stays as it is.
  bool cover(Address address);

  /// Decodes an instruction for a trace; nothing if it is left to the stepper.
  std::optional<Instruction> take_instruction(Address address);
  /// The start of the first loop that was seen to end here.
  [[nodiscard]] std::optional<Address> loop_ending_at(Address address) const;
  /// It stays where it is for as long as the map lives.
  Poll& poll_of(Address instruction) { return polls_[instruction]; }

  // Both of these return whether the traces are now out of date.

  /// A loop ends at an address, with no instruction there to say so, and each trace that reaches that address
  /// must check for it.
  bool note_loop(Address first, Address end) {
    return (end >= size() || !marks_[end].loop_end) && note_new_loop(first, end);
  }
  /// Code that is patched once tends to be patched often. From now on the stepper runs it, which is cheaper
  /// than translating it each time.
  bool note_patch(Extent patched);

  void forget_traces();

 private:
  struct Marks {
    bool translated : 1;
    bool patched : 1;
    bool loop_end : 1;
  };

  bool note_new_loop(Address first, Address end);

  const Shape& shape_;
  const Core& core_;
  std::vector<Marks> marks_;
  std::vector<Address> translated_;
  std::unordered_map<Address, Address> loop_firsts_;
  std::unordered_map<Address, Poll> polls_;
};

}  // namespace asmkit::core0
