#pragma once

#include "check/core0/labels.hpp"
#include "check/core0/routine.hpp"

// To tell an address from a number, and a program address from a data address, the checker notes where each
// word came from. It does so for one routine at a time, in terms of that routine's arguments, so that what it
// learns holds for every caller.

namespace asmkit::core0::checking {

struct WordOrigin {
  enum class Kind : std::uint8_t {
    Unknown,
    /// It owes nothing to any label: a literal, a loop's index, a word from a bus.
    Number,
    /// A label's address, or that plus something. `index` is in `DebugInfo::label_uses`.
    Label,
    /// What the routine was given in place `index` of `WordOrigins`, or that plus a number.
    Argument,
    /// Read from the variable whose label is `index`, or that plus a number.
    Variable,
  };

  Kind kind = Kind::Unknown;
  /// Nothing has been added to it. For a Number, `index` is then its value.
  bool exact = false;
  std::uint32_t index = 0;

  friend bool operator==(const WordOrigin&, const WordOrigin&) = default;
  void join(const WordOrigin& other);
};

/// The newest `Size` words of a stack or conveyor. Those beneath are Unknown.
template <std::size_t Size>
struct NewestOrigins {
  /// Newest first.
  std::array<WordOrigin, Size> words{};

  friend bool operator==(const NewestOrigins&, const NewestOrigins&) = default;
  [[nodiscard]] WordOrigin top(std::size_t below = 0) const {
    return below < Size ? words[below] : WordOrigin{};
  }
  void push(WordOrigin word) {
    std::copy_backward(words.begin(), words.end() - 1, words.end());
    words.front() = word;
  }
  /// Takes out `count` words that have `below` others above them.
  void remove(std::size_t count, std::size_t below = 0) {
    for (std::size_t i = below; i < Size; ++i) words[i] = top(i + count);
  }
  void join(const NewestOrigins& other) {
    for (std::size_t i = 0; i < Size; ++i) words[i].join(other.words[i]);
  }
};

struct WordOrigins {
  static constexpr std::uint32_t dstack_places = 12;
  /// The places that a routine can be given a word in: the top of the dstack, and then the counters.
  static constexpr std::uint32_t places = dstack_places + counter_count;

  NewestOrigins<dstack_places> dstack;
  NewestOrigins<counter_count> counters;
  NewestOrigins<counter_count> astack;
  NewestOrigins<2> conveyor;

  friend bool operator==(const WordOrigins&, const WordOrigins&) = default;
  static WordOrigins at_entry();
  [[nodiscard]] WordOrigin in_place(std::uint32_t place) const {
    return place < dstack_places ? dstack.top(place) : counters.top(place - dstack_places);
  }
  void join(const WordOrigins& other);
};

/// The sum of two words.
WordOrigin sum_of(WordOrigin a, WordOrigin b);

/// Follows the origins of words through routines.
class OriginTracer {
 public:
  OriginTracer(const Knowledge& knowledge, const Labels& labels) : knowledge_(knowledge), labels_(labels) {}

  /// The origins before each node of the routine's graph. Routines that were traced earlier are seen through.
  std::vector<std::optional<WordOrigins>> trace(Address routine);

 private:
  void step(WordOrigins& origins, const FlowNode& node) const;
  void apply_call(WordOrigins& origins, Address callee) const;
  [[nodiscard]] WordOrigin operand_of(const Code& code) const;
  [[nodiscard]] WordOrigin result_of(const Code& code, const WordOrigins& origins) const;
  [[nodiscard]] WordOrigin loaded_from(WordOrigin address) const;

  const Knowledge& knowledge_;
  const Labels& labels_;
  /// What each routine returns with.
  std::unordered_map<Address, WordOrigins> returned_;
};

}  // namespace asmkit::core0::checking
