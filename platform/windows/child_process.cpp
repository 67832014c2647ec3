#include "platform/child_process.hpp"

#include <algorithm>
#include <array>

#include "base/diagnostics.hpp"
#include "platform/windows/win32.hpp"

// The child runs in a job, whose processes Windows ends when our handle to it closes, even if we are killed.
// A read from a Windows pipe cannot time out, so we ask what the pipe holds before reading.

namespace asmkit::platform {
namespace {

[[noreturn]] void cannot_start() { throw Failure(ErrorCode::Fault, describe_error(GetLastError())); }

struct Pipe {
  Pipe() {
    HANDLE read_end = nullptr;
    HANDLE write_end = nullptr;
    if (CreatePipe(&read_end, &write_end, nullptr, 65536) == 0) cannot_start();
    reading = Handle(read_end);
    writing = Handle(write_end);
  }

  Handle reading;
  Handle writing;
};

Handle make_job() {
  HANDLE made = CreateJobObjectW(nullptr, nullptr);
  if (made == nullptr) cannot_start();
  Handle job(made);
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION rules{};
  rules.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
  if (SetInformationJobObject(made, JobObjectExtendedLimitInformation, &rules, sizeof rules) == 0)
    cannot_start();
  return job;
}

HANDLE inheritable(const Handle& handle) {
  SetHandleInformation(handle.get(), HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
  return handle.get();
}

std::wstring shell_path() {
  std::wstring folder(MAX_PATH, L'\0');
  folder.resize(std::min<UINT>(GetSystemDirectoryW(folder.data(), MAX_PATH), MAX_PATH));
  return folder + L"\\cmd.exe";
}

class WindowsChild final : public ChildProcess {
 public:
  explicit WindowsChild(const std::string& command) : job_(make_job()) {
    Pipe input;
    Pipe output;
    const Handle errors = Handle::standard(STD_ERROR_HANDLE);
    STARTUPINFOW start{};
    start.cb = sizeof start;
    start.dwFlags = STARTF_USESTDHANDLES;
    start.hStdInput = inheritable(input.reading);
    start.hStdOutput = inheritable(output.writing);
    start.hStdError = inheritable(errors);
    std::wstring line = L"cmd.exe /d /s /c \"" + to_utf16(command) + L"\"";
    PROCESS_INFORMATION started{};
    // Suspended, so that it can start nothing before it is in the job. Its own group does not get Ctrl-C.
    if (CreateProcessW(shell_path().c_str(), line.data(), nullptr, nullptr, TRUE,
                       CREATE_SUSPENDED | CREATE_NEW_PROCESS_GROUP, nullptr, nullptr, &start, &started) == 0)
      cannot_start();
    process_ = Handle(started.hProcess);
    const Handle thread(started.hThread);
    if (AssignProcessToJobObject(job_.get(), process_.get()) == 0) {
      const std::string why = describe_error(GetLastError());
      TerminateProcess(process_.get(), 1);
      throw Failure(ErrorCode::Fault, why);
    }
    ResumeThread(thread.get());
    to_child_ = std::move(input.writing);
    from_child_ = std::move(output.reading);
    DWORD mode = PIPE_NOWAIT;
    SetNamedPipeHandleState(to_child_.get(), &mode, nullptr, nullptr);
  }

  Transfer write(std::string_view text, Deadline deadline) override {
    for (std::size_t tries = 0;; ++tries) {
      DWORD count = 0;
      if (WriteFile(to_child_.get(), text.data(), static_cast<DWORD>(text.size()), &count, nullptr) == 0)
        return Transfer::Closed;
      text.remove_prefix(count);
      if (text.empty()) return Transfer::Done;
      if (ends_within(0)) return Transfer::Closed;
      if (!pause(tries, deadline)) return Transfer::TimedOut;
    }
  }

  Transfer read(std::string& text, Deadline deadline) override {
    for (std::size_t tries = 0;; ++tries) {
      const bool ended = ends_within(0);
      DWORD waiting = 0;
      if (PeekNamedPipe(from_child_.get(), nullptr, 0, nullptr, &waiting, nullptr) == 0)
        return Transfer::Closed;
      if (waiting > 0) break;
      if (ended) return Transfer::Closed;
      if (!pause(tries, deadline)) return Transfer::TimedOut;
    }
    std::array<char, 4096> buffer{};
    DWORD count = 0;
    if (ReadFile(from_child_.get(), buffer.data(), static_cast<DWORD>(buffer.size()), &count, nullptr) == 0)
      return Transfer::Closed;
    text.append(buffer.data(), count);
    return Transfer::Done;
  }

  std::string finish(Deadline deadline) override {
    to_child_ = Handle();
    while (!ends_within(1)) {
      if (std::chrono::steady_clock::now() >= deadline) return {};
    }
    DWORD status = 0;
    GetExitCodeProcess(process_.get(), &status);
    return "exited with status " + std::to_string(status);
  }

 private:
  [[nodiscard]] bool ends_within(DWORD milliseconds) const {
    return WaitForSingleObject(process_.get(), milliseconds) == WAIT_OBJECT_0;
  }

  /// Most answers come at once, and the shortest sleep is long, so at first it only gives way. False once the
  /// deadline has passed.
  static bool pause(std::size_t tries, Deadline deadline) {
    constexpr std::size_t quick_tries = 2000;
    if (std::chrono::steady_clock::now() >= deadline) return false;
    Sleep(tries < quick_tries ? 0 : 1);
    return true;
  }

  Handle job_;
  Handle process_;
  Handle to_child_;
  Handle from_child_;
};

}  // namespace

std::unique_ptr<ChildProcess> start_child(const std::string& command) {
  return std::make_unique<WindowsChild>(command);
}

}  // namespace asmkit::platform
