#pragma once

#include <cstdint>
#include <optional>
#include <tuple>

namespace asmkit::core0::checking {

/// A word in an interrupt handler, as far as it is known before the program runs.
struct SymbolicValue {
  enum class Kind : std::uint8_t {
    /// Exactly `number`.
    Constant,
    /// What data counter `counter` held when the handler began, plus `number`.
    Counter,
    /// Computed in some other way from what that counter held.
    FromCounter,
    /// The number of the bus that interrupted.
    Sender,
    /// Read from a word of memory that the handler has not written.
    Loaded,
    /// Any other value.
    Varying,
    /// The checker has lost track of it, so it could be a saved value. No warning rests on one of these.
    Untracked,
  };

  Kind kind = Kind::Untracked;
  std::uint8_t counter = 0;
  std::uint64_t number = 0;

  friend bool operator==(const SymbolicValue&, const SymbolicValue&) = default;
  friend bool operator<(const SymbolicValue& a, const SymbolicValue& b) {
    return std::tie(a.kind, a.counter, a.number) < std::tie(b.kind, b.counter, b.number);
  }

  static SymbolicValue of(std::uint64_t number) { return {Kind::Constant, 0, number}; }
  static SymbolicValue of_flag(bool set) { return of(set ? 1 : 0); }
  [[nodiscard]] std::optional<std::uint64_t> constant() const {
    return kind == Kind::Constant ? std::optional(number) : std::nullopt;
  }
  /// It has one value throughout the handler, so it can name a word of memory.
  [[nodiscard]] bool is_exact() const { return kind == Kind::Constant || kind == Kind::Counter; }
  [[nodiscard]] bool comes_from_counter() const { return kind == Kind::Counter || kind == Kind::FromCounter; }

  /// Some value that depends on both.
  static SymbolicValue mixed(const SymbolicValue& a, const SymbolicValue& b) {
    if (a.kind == Kind::Untracked || b.kind == Kind::Untracked) return {};
    if (a.comes_from_counter()) return {Kind::FromCounter, a.counter};
    if (b.comes_from_counter()) return {Kind::FromCounter, b.counter};
    return {Kind::Varying};
  }

  /// For where two paths meet.
  void join(const SymbolicValue& other) {
    if (*this != other) *this = mixed(*this, other);
  }
};

}  // namespace asmkit::core0::checking
