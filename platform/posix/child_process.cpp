#include "platform/child_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "base/diagnostics.hpp"
#include "platform/posix/descriptor.hpp"

extern char** environ;

// A child must not outlive us, even if we are killed and can do nothing about it. So it shares a process
// group with a keeper: a shell that waits for the end of a pipe that only we hold, and then kills the group.
// Being in another group also keeps the terminal's Ctrl-C, which is meant for the debugger, from the child.

namespace asmkit::platform {
namespace {

constexpr const char* keeper_script = "trap '' HUP INT TERM; exec 2>&-; read line; kill -s KILL 0";

[[noreturn]] void cannot_start(int error) { throw Failure(ErrorCode::Fault, std::strerror(error)); }

struct Pipe {
  Pipe() {
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0) cannot_start(errno);
    for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
    reading = Descriptor(ends[0]);
    writing = Descriptor(ends[1]);
  }

  Descriptor reading;
  Descriptor writing;
};

/// A `group` of 0 makes a new one. With `output` closed, the shell has no standard output.
pid_t start_shell(std::string script, const Descriptor& input, const Descriptor& output, pid_t group) {
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  posix_spawn_file_actions_adddup2(&streams, input.number(), STDIN_FILENO);
  if (output.is_open()) {
    posix_spawn_file_actions_adddup2(&streams, output.number(), STDOUT_FILENO);
  } else {
    posix_spawn_file_actions_addclose(&streams, STDOUT_FILENO);
  }
  sigset_t ignored_by_us;
  sigemptyset(&ignored_by_us);
  sigaddset(&ignored_by_us, SIGPIPE);
  sigaddset(&ignored_by_us, SIGXFSZ);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  posix_spawnattr_setpgroup(&attributes, group);
  posix_spawnattr_setsigdefault(&attributes, &ignored_by_us);

  std::string shell = "/bin/sh";
  std::string flag = "-c";
  const std::array<char*, 4> arguments = {shell.data(), flag.data(), script.data(), nullptr};
  pid_t started = 0;
  const int error = posix_spawn(&started, shell.c_str(), &streams, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&streams);
  if (error != 0) cannot_start(error);
  return started;
}

void reap(pid_t process) {
  while (waitpid(process, nullptr, 0) < 0 && errno == EINTR) {
  }
}

class ProcessGroup {
 public:
  ProcessGroup() : keeper_(start_shell(keeper_script, lifeline_.reading, Descriptor(), 0)) {}
  ProcessGroup(const ProcessGroup&) = delete;
  ProcessGroup& operator=(const ProcessGroup&) = delete;
  ~ProcessGroup() {
    kill(-keeper_, SIGKILL);
    reap(keeper_);
  }

  [[nodiscard]] pid_t id() const { return keeper_; }

 private:
  Pipe lifeline_;
  pid_t keeper_;
};

class PosixChild final : public ChildProcess {
 public:
  explicit PosixChild(const std::string& command) {
    Pipe input;
    Pipe output;
    process_ = start_shell(command, input.reading, output.writing, group_.id());
    to_child_ = std::move(input.writing);
    from_child_ = std::move(output.reading);
    fcntl(to_child_.number(), F_SETFL, O_NONBLOCK);
  }
  PosixChild(const PosixChild&) = delete;
  PosixChild& operator=(const PosixChild&) = delete;
  ~PosixChild() override {
    if (has_ended()) return;
    kill(-group_.id(), SIGKILL);
    kill(process_, SIGKILL);  // it may have left the group
    reap(process_);
  }

  Transfer write(std::string_view text, Deadline deadline) override {
    while (!text.empty()) {
      const ssize_t count = ::write(to_child_.number(), text.data(), text.size());
      if (count >= 0) {
        text.remove_prefix(static_cast<std::size_t>(count));
      } else if (errno != EAGAIN && errno != EINTR) {
        return Transfer::Closed;
      } else if (const Transfer waited = await(to_child_, POLLOUT, deadline); waited != Transfer::Done) {
        return waited;
      }
    }
    return Transfer::Done;
  }

  Transfer read(std::string& text, Deadline deadline) override {
    if (const Transfer waited = await(from_child_, POLLIN, deadline); waited != Transfer::Done) return waited;
    std::array<char, 4096> buffer{};
    const ssize_t count = ::read(from_child_.number(), buffer.data(), buffer.size());
    if (count <= 0) return Transfer::Closed;
    text.append(buffer.data(), static_cast<std::size_t>(count));
    return Transfer::Done;
  }

  std::string finish(Deadline deadline) override {
    to_child_ = Descriptor();
    while (!has_ended() && std::chrono::steady_clock::now() < deadline) poll(nullptr, 0, 1);
    return ending_;
  }

 private:
  bool has_ended() {
    if (!ending_.empty()) return true;
    int status = 0;
    const pid_t found = waitpid(process_, &status, WNOHANG);
    if (found == 0) return false;
    if (found < 0) {
      ending_ = "ended";
    } else if (WIFSIGNALED(status)) {
      ending_ = "was killed by signal " + std::to_string(WTERMSIG(status));
    } else {
      ending_ = "exited with status " + std::to_string(WEXITSTATUS(status));
    }
    return true;
  }

  /// In short waits, as a child's own children can hold a pipe open after it has ended.
  Transfer await(const Descriptor& end, short event, Deadline deadline) {
    constexpr int wait_ms = 20;
    while (!end.becomes_ready(event, wait_ms)) {
      const bool ended = has_ended();
      if (!ended && std::chrono::steady_clock::now() < deadline) continue;
      if (end.becomes_ready(event, 0)) break;
      return ended ? Transfer::Closed : Transfer::TimedOut;
    }
    return Transfer::Done;
  }

  ProcessGroup group_;
  pid_t process_ = 0;
  Descriptor to_child_;
  Descriptor from_child_;
  std::string ending_;
};

}  // namespace

std::unique_ptr<ChildProcess> start_child(const std::string& command) {
  return std::make_unique<PosixChild>(command);
}

}  // namespace asmkit::platform
