#include "emu/devices/conversation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {
namespace {

constexpr std::size_t longest_answer_line = 1024;
constexpr std::size_t most_recorded_octets = 128 * limits::mebibyte;
/// A round figure for what an exchange takes besides its text.
constexpr std::size_t octets_per_exchange = 128;
constexpr std::chrono::seconds time_to_end{2};
/// How often a wait for an answer looks for Ctrl-C.
constexpr std::chrono::milliseconds interrupt_check_interval{100};

ChildProcess::Deadline deadline_in(std::chrono::milliseconds delay) {
  return std::chrono::steady_clock::now() + delay;
}

}  // namespace

Conversation::~Conversation() {
  if (process_) process_->finish(deadline_in(time_to_end));
}

Conversation::History Conversation::ask(History history, const std::string& request,
                                        const LineReader& read_line) {
  for (auto [sequel, end] = sequels_.equal_range(history); sequel != end; ++sequel) {
    const Exchange& known = record_[index_of(sequel->second) - 1];
    if (known.request != request) continue;
    for (const std::string_view line : split(known.answer, '\n')) {
      if (!line.empty()) read_line(line);
    }
    return sequel->second;
  }
  heed_interrupt();
  if (!process_ || heard_ != history) restart_at(history);
  std::string answer = exchange(request, read_line);
  heard_ = History{++exchange_count_};
  if (options_.record && recorded_octets_ < most_recorded_octets) {
    recorded_octets_ += octets_per_exchange + request.size() + answer.size();
    record_.push_back({history, request, std::move(answer)});
    sequels_.emplace(history, heard_);
  }
  return heard_;
}

/// A debugger looks for Ctrl-C between steps. A core that waits while a device sets alarm after alarm never
/// ends its step.
void Conversation::heed_interrupt() {
  constexpr std::size_t patience = 1000;
  const bool interrupted = options_.paused != nullptr && *options_.paused;
  requests_since_interrupt_ = interrupted ? requests_since_interrupt_ + 1 : 0;
  if (requests_since_interrupt_ <= patience) return;
  *options_.paused = false;
  requests_since_interrupt_ = 0;
  throw Failure(ErrorCode::Fault, "interrupted while " + options_.title + " kept a core waiting");
}

void Conversation::restart_at(History history) {
  if (index_of(history) > record_.size()) {
    throw Failure(ErrorCode::Limit, options_.title + " cannot go back to that moment",
                  "the record of what it said is full");
  }
  std::vector<const Exchange*> past;
  for (History at = history; at != History::Empty; at = past.back()->before)
    past.push_back(&record_[index_of(at) - 1]);
  std::reverse(past.begin(), past.end());

  if (process_) process_->finish(deadline_in(time_to_end));
  process_.reset();
  unread_.clear();
  try {
    process_ = options_.start(options_.command);
  } catch (const Failure& failure) {
    fail(std::string("cannot be started: ") + failure.what());
  }
  for (const Exchange* earlier : past) {
    if (exchange(earlier->request, [](std::string_view) { return std::string(); }) == earlier->answer)
      continue;
    fail("was started again, and gave another answer to " + quote(earlier->request),
         "a device's answers must depend only on what it has been told");
  }
  heard_ = history;
}

std::string Conversation::exchange(const std::string& request, const LineReader& read_line) {
  const ChildProcess::Deadline deadline = deadline_in(options_.timeout);
  // If the process has gone, reading finds that out, and first gets whatever it said before.
  if (const auto sent = process_->write(request + "\n", deadline); sent != ChildProcess::Transfer::Closed)
    require(sent, request);
  std::string answer;
  for (;;) {
    const std::string line = next_line(request, deadline);
    if (line == "ok") return answer;
    if (const std::string problem = read_line(line); !problem.empty())
      fail(fmt::format("answered {} with {}: {}", quote(request), quote(line), problem));
    if (options_.record) answer += line + '\n';
    if (std::chrono::steady_clock::now() > deadline + options_.timeout)
      require(ChildProcess::Transfer::TimedOut, request);
  }
}

std::string Conversation::next_line(const std::string& request, ChildProcess::Deadline deadline) {
  for (;;) {
    if (options_.interrupted != nullptr && *options_.interrupted) fail("was interrupted");
    const std::size_t end = unread_.find('\n');
    if (std::min(end, unread_.size()) > longest_answer_line) {
      fail(
          fmt::format("answered {} with a line of more than {} octets", quote(request), longest_answer_line));
    }
    if (end != std::string::npos) {
      std::string line = unread_.substr(0, end);
      unread_.erase(0, end + 1);
      if (line.ends_with('\r')) line.pop_back();
      return std::string(trim(line));
    }
    const auto got = process_->read(unread_, std::min(deadline, deadline_in(interrupt_check_interval)));
    if (got != ChildProcess::Transfer::TimedOut || std::chrono::steady_clock::now() >= deadline)
      require(got, request);
  }
}

void Conversation::require(ChildProcess::Transfer transfer, const std::string& request) {
  if (transfer == ChildProcess::Transfer::TimedOut) {
    fail(
        fmt::format("did not answer {} within {}", quote(request),
                    count_of(static_cast<std::uint64_t>(options_.timeout.count()), "second")),
        "it must end each answer with the line 'ok', and flush its output; --device-timeout gives it longer");
  }
  if (transfer == ChildProcess::Transfer::Closed) {
    const std::string ending = process_->finish(deadline_in(time_to_end));
    fail(fmt::format("{} before it answered {}", ending.empty() ? "closed its output" : ending,
                     quote(request)));
  }
}

void Conversation::fail(const std::string& what, const std::string& hint) {
  process_.reset();
  throw Failure(ErrorCode::Fault, options_.title + " " + what, hint);
}

}  // namespace asmkit
