#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "base/file_system.hpp"

namespace asmkit {

/// A program's input and output. The machine counts the octets that it has taken and sent, so that a copy of
/// it can be run again from an earlier point.
class Console {
 public:
  virtual ~Console() = default;
  /// The octet at `position`, if it is waiting. Input from a file or pipe always is, until it ends.
  virtual std::optional<std::uint8_t> peek(std::uint64_t position) = 0;
  /// Blocks until there is an octet at `position`. False if there never will be.
  virtual bool await(std::uint64_t position) = 0;
  virtual void put(std::uint64_t position, std::uint8_t octet) = 0;
  virtual void flush() {}
};

/// Output is buffered, and flushed before any wait. Members throw Failure.
class StreamConsole final : public Console {
 public:
  /// Once `interrupted` is set, a wait ends as if the input had.
  StreamConsole(InputStream& input, OutputFile& output, const std::atomic<bool>* interrupted = nullptr);

  std::optional<std::uint8_t> peek(std::uint64_t position) override;
  bool await(std::uint64_t position) override;
  void put(std::uint64_t position, std::uint8_t octet) override;
  void flush() override;
  /// Whether there has been output since the last call, and it did not end its line.
  bool take_unfinished_line() { return std::exchange(unfinished_line_, false); }

 private:
  InputStream& input_;
  OutputFile& output_;
  const std::atomic<bool>* interrupted_;
  bool typed_;
  bool ended_ = false;
  bool unfinished_line_ = false;
  /// The position of `received_[0]`.
  std::uint64_t start_ = 0;
  std::string received_;
  std::string unsent_;
};

class StringConsole final : public Console {
 public:
  explicit StringConsole(std::string input = {}) : input_(std::move(input)) {}

  std::optional<std::uint8_t> peek(std::uint64_t position) override {
    return await(position) ? std::optional(static_cast<std::uint8_t>(input_[position])) : std::nullopt;
  }
  bool await(std::uint64_t position) override { return position < input_.size(); }
  void put(std::uint64_t /*position*/, std::uint8_t octet) override { output_ += static_cast<char>(octet); }

  [[nodiscard]] const std::string& output() const { return output_; }

 private:
  std::string input_;
  std::string output_;
};

}  // namespace asmkit
