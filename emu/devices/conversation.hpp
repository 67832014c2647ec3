#pragma once

#include <atomic>
#include <map>
#include <optional>
#include <vector>

#include "base/child_process.hpp"
#include "base/diagnostics.hpp"

// A machine can be copied and run again from the past, but a device's process cannot. So what is said is
// recorded, and a request that was made before, after the same history, gets the recorded answer. If a copy
// says something new where the process has already moved on, a fresh process is led through that history.

namespace asmkit {

struct ConversationOptions {
  StartChild start{};
  std::string command{};
  /// What messages call the device.
  std::string title{};
  /// For each answer.
  std::chrono::seconds timeout{};
  /// Without a record, no copy of the machine may fall behind.
  bool record = false;
  /// If this is set, a wait for the process fails.
  const std::atomic<bool>* interrupted = nullptr;
  /// A debugger's Ctrl-C. If it stays set for long, it is cleared and one request fails; the process lives
  /// on.
  std::atomic<bool>* paused = nullptr;
};

/// Requests of one line to a process, each answered by any number of lines and then "ok".
class Conversation {
 public:
  /// Stands for all that has been said so far.
  enum class History : std::uint64_t { Empty };
  /// Takes a line of an answer. Returns what is wrong with it, or nothing.
  using LineReader = std::function<std::string(std::string_view line)>;

  explicit Conversation(ConversationOptions options) : options_(std::move(options)) {}
  Conversation(const Conversation&) = delete;
  Conversation& operator=(const Conversation&) = delete;
  /// Gives the process a moment to end by itself.
  ~Conversation();

  /// Returns the history that follows. Throws Failure.
  History ask(History history, const std::string& request, const LineReader& read_line);

 private:
  struct Exchange {
    History before;
    std::string request;
    /// Whole lines, without the "ok".
    std::string answer;
  };

  void heed_interrupt();
  void restart_at(History history);
  std::string exchange(const std::string& request, const LineReader& read_line);
  std::string next_line(const std::string& request, ChildProcess::Deadline deadline);
  void require(ChildProcess::Transfer transfer, const std::string& request);
  [[noreturn]] void fail(const std::string& what, const std::string& hint = {});

  ConversationOptions options_;
  std::unique_ptr<ChildProcess> process_;
  /// What the process has written and we have yet to read as lines.
  std::string unread_;
  /// All that the process has heard.
  History heard_ = History::Empty;
  std::uint64_t exchange_count_ = 0;
  /// History n ends with exchange n - 1. Those past the record's limit are missing.
  std::vector<Exchange> record_;
  std::multimap<History, History> sequels_;
  std::size_t recorded_octets_ = 0;
  std::size_t requests_since_interrupt_ = 0;
};

}  // namespace asmkit
