#pragma once

#include <memory>

#include "object/image.hpp"

namespace asmkit::linking {

inline bool same_name(const WordNote& a, const WordNote& b) {
  return a.name == b.name && a.symbol == b.symbol;
}

/// Which words of the stack have names, at one place. A name is the note that gave it. Copies share their
/// list until one changes it, so that most instructions cost nothing.
class StackNames {
 public:
  using Lost = std::vector<const WordNote*>;

  /// The stack at the start of a routine, from which its words can be counted.
  static StackNames at_entry();

  [[nodiscard]] std::optional<std::int64_t> depth_of(const WordNote& name) const;
  /// In order of depth.
  [[nodiscard]] std::vector<NamedWord> words() const;
  /// "( a _ b )", top last, where `_` is a word without a name.
  [[nodiscard]] std::string picture() const;

  // These return the names that are lost.
  Lost change(std::int64_t takes, std::int64_t leaves);
  Lost forget_all();
  Lost give(const WordNote& name);
  /// Keeps the names that `other` has at the same depths. Sets `changed` if anything differs afterwards.
  Lost keep_common(const StackNames& other, bool& changed);

  void forget(const WordNote& name);
  void rotate(std::int64_t depth);

 private:
  struct Slot {
    const WordNote* name = nullptr;
    /// The top word's is `height_ - 1`.
    std::int64_t position = 0;
  };

  [[nodiscard]] std::span<const Slot> slots() const {
    return slots_ ? std::span<const Slot>(*slots_) : std::span<const Slot>();
  }
  void set(std::vector<Slot> slots);
  template <typename Predicate>
  Lost remove_if(Predicate is_lost);

  /// Bottom first.
  std::shared_ptr<const std::vector<Slot>> slots_;
  std::int64_t height_ = 0;
  /// `height_` is the number of words that belong to the routine.
  bool counted_ = false;
};

}  // namespace asmkit::linking
