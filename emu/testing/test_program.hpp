#pragma once

#include <unordered_map>

#include "emu/console.hpp"
#include "emu/inspector.hpp"

namespace asmkit {

/// The image of a test build, with its tests and their directives.
class TestProgram {
 public:
  explicit TestProgram(const Inspector& of_image);

  /// Reports the directives whose values the machine cannot take, such as a word that is too wide.
  void check_values(const Machine& machine, Diagnostics& diagnostics) const;
  /// The `%test` directives, in the order of the sources.
  [[nodiscard]] const std::vector<const ImageTestDirective*>& tests() const { return tests_; }
  /// Null unless core 0 stands at a directive's marker.
  [[nodiscard]] const ImageTestDirective* directive_at(const Machine& machine, Address address) const;

  const Inspector& inspector;

 private:
  std::vector<const ImageTestDirective*> tests_;
  std::unordered_map<Address, const ImageTestDirective*> by_address_;
};

/// The console of a test. A machine and its clones share one, and differ only in how much of it they have
/// come to. That works because a clone either repeats what the original did, or is dropped before the
/// original goes on.
class TestConsole final : public Console {
 public:
  /// Of each of the input and the output.
  static constexpr std::size_t most_octets = 16 * limits::mebibyte;

  struct Lengths {
    std::size_t input = 0;
    std::uint64_t output = 0;
  };

  /// `echo`, if not null, is sent the output too.
  explicit TestConsole(Console* echo = nullptr) : echo_(echo) {}

  std::optional<std::uint8_t> peek(std::uint64_t position) override {
    return await(position) ? std::optional(static_cast<std::uint8_t>(input_[position])) : std::nullopt;
  }
  bool await(std::uint64_t position) override { return position < lengths.input; }
  void put(std::uint64_t position, std::uint8_t octet) override;

  void add_input(std::string_view text);
  /// As far as it was kept.
  [[nodiscard]] std::string_view output_since(std::uint64_t position) const;

  /// Those of the machine that is running.
  Lengths lengths;

 private:
  Console* echo_;
  std::string input_;
  std::string output_;
};

}  // namespace asmkit
