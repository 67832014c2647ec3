#pragma once

#include "tools/lsp/program.hpp"

// The stack and the routines of a program, in the words that hovers and inlay hints share.

namespace asmkit::lsp {

class StackPictures {
 public:
  explicit StackPictures(const Program& program);

  /// Such as "( count _ )": bottom first, with `_` for a word that has no name, and `?` for an unknown number
  /// of words. Empty if the checker did not come to the instruction.
  [[nodiscard]] std::string before(Address instruction) const;
  [[nodiscard]] std::string after(Address instruction) const;

 private:
  [[nodiscard]] const StackAt* find(Address instruction) const;
  [[nodiscard]] std::string picture(const StackAt& stack, std::optional<std::int64_t> depth,
                                    std::span<const NamedWord> names) const;
  [[nodiscard]] std::vector<NamedWord> names_after(const StackAt& stack) const;

  const Program& program_;
  /// Address 0 is where the run begins, so no caller has left words on the stack.
  bool starts_empty_;
};

/// Such as "12 octets, 7 to 9 cycles". Empty if no routine begins at `address`.
std::string size_and_cycles(const Program& program, Address address);

}  // namespace asmkit::lsp
