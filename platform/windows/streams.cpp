#include "platform/windows/streams.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "base/text.hpp"

namespace asmkit::platform {
namespace {

constexpr std::size_t most_octets_at_once = std::size_t{1} << 24;

class OctetReader final : public InputStream {
 public:
  OctetReader(Handle handle, std::string path) : handle_(std::move(handle)), path_(std::move(path)) {
    LARGE_INTEGER size{};
    if (GetFileType(handle_.get()) == FILE_TYPE_DISK && GetFileSizeEx(handle_.get(), &size) != 0)
      size_ = size.QuadPart;
  }

  std::optional<std::size_t> read(std::span<char> buffer) override {
    if (!handle_.is_open())
      throw StreamClosed(ErrorCode::CannotRead, cannot_read(path_, "it is closed").what());
    DWORD count = 0;
    if (ReadFile(handle_.get(), buffer.data(),
                 static_cast<DWORD>(std::min(buffer.size(), most_octets_at_once)), &count, nullptr) != 0)
      return count;
    const DWORD error = GetLastError();
    if (error == ERROR_BROKEN_PIPE || error == ERROR_HANDLE_EOF) return 0;
    if (error == ERROR_OPERATION_ABORTED) return std::nullopt;
    throw cannot_read(path_, describe_error(error));
  }
  [[nodiscard]] std::uint64_t size() const override { return size_; }
  [[nodiscard]] bool has_waiting_input() const override {
    DWORD waiting = 0;  // the question fails for a file, and for a pipe that has ended
    return PeekNamedPipe(handle_.get(), nullptr, 0, nullptr, &waiting, nullptr) == 0 || waiting > 0;
  }

 private:
  Handle handle_;
  std::string path_;
  std::uint64_t size_ = 0;
};

/// Gives typed lines as a Unix terminal does: they end in LF alone. Ctrl-Z at the start of one ends the
/// input.
class ConsoleReader final : public InputStream {
 public:
  explicit ConsoleReader(Handle handle) : handle_(std::move(handle)) {}

  std::optional<std::size_t> read(std::span<char> buffer) override {
    constexpr char control_z = 0x1A;
    while (unread_.empty()) {
      std::array<wchar_t, 4096> line{};
      DWORD count = 0;
      SetLastError(ERROR_SUCCESS);
      ReadConsoleW(handle_.get(), line.data(), static_cast<DWORD>(line.size()), &count, nullptr);
      if (count == 0 && GetLastError() == ERROR_OPERATION_ABORTED) return std::nullopt;
      if (count == 0 || line[0] == control_z) return 0;
      unread_ = to_utf8({line.data(), count});
      std::erase(unread_, '\r');
    }
    const std::size_t count = unread_.copy(buffer.data(), buffer.size());
    unread_.erase(0, count);
    return count;
  }
  [[nodiscard]] std::uint64_t size() const override { return 0; }
  [[nodiscard]] bool is_terminal() const override { return true; }
  [[nodiscard]] bool has_waiting_input() const override {
    DWORD count = 0;
    if (!unread_.empty() || GetNumberOfConsoleInputEvents(handle_.get(), &count) == 0) return true;
    if (count == 0) return false;
    std::vector<INPUT_RECORD> events(count);
    PeekConsoleInputW(handle_.get(), events.data(), count, &count);
    return std::ranges::any_of(events, [](const INPUT_RECORD& event) {
      return event.EventType == KEY_EVENT && event.Event.KeyEvent.bKeyDown != 0 &&
             event.Event.KeyEvent.uChar.UnicodeChar == L'\r';
    });
  }

 private:
  Handle handle_;
  std::string unread_;
};

class OctetWriter final : public OutputFile {
 public:
  OctetWriter(Handle handle, std::string path) : handle_(std::move(handle)), path_(std::move(path)) {}
  void write(std::string_view content) override { write_all(handle_, path_, content); }
  void commit() override {}

 private:
  Handle handle_;
  std::string path_;
};

class ConsoleWriter final : public OutputFile {
 public:
  ConsoleWriter(Handle handle, std::string path) : handle_(std::move(handle)), path_(std::move(path)) {}

  void write(std::string_view content) override {
    unwritten_ += content;
    const std::size_t whole = unwritten_.size() - unfinished_octets(unwritten_);
    const std::wstring wide = to_utf16(std::string_view(unwritten_).substr(0, whole));
    unwritten_.erase(0, whole);
    for (std::wstring_view rest = wide; !rest.empty();) {
      DWORD count = 0;
      if (WriteConsoleW(handle_.get(), rest.data(),
                        static_cast<DWORD>(std::min<std::size_t>(rest.size(), 16384)), &count, nullptr) == 0)
        throw cannot_write(path_, describe_error(GetLastError()));
      rest.remove_prefix(count);
    }
  }
  void commit() override {}

 private:
  /// An emulated program sends an octet at a time, so a write can end in the middle of a character.
  static std::size_t unfinished_octets(std::string_view text) {
    for (std::size_t count = 1; count <= std::min<std::size_t>(3, text.size()); ++count) {
      const std::string_view tail = text.substr(text.size() - count);
      if (!is_utf8_continuation(tail[0])) return first_code_point(tail) ? 0 : count;
    }
    return 0;
  }

  Handle handle_;
  std::string path_;
  std::string unwritten_;
};

}  // namespace

void write_all(const Handle& handle, const std::string& path, std::string_view content) {
  if (!content.empty() && !handle.is_open()) throw cannot_write(path, "it is closed");
  while (!content.empty()) {
    DWORD count = 0;
    if (WriteFile(handle.get(), content.data(),
                  static_cast<DWORD>(std::min(content.size(), most_octets_at_once)), &count, nullptr) == 0) {
      const DWORD error = GetLastError();
      if (error == ERROR_BROKEN_PIPE || error == ERROR_NO_DATA || error == ERROR_PIPE_NOT_CONNECTED)
        throw StreamClosed(ErrorCode::CannotWrite,
                           cannot_write(path, describe_error(ERROR_BROKEN_PIPE)).what());
      throw cannot_write(path, describe_error(error));
    }
    if (count == 0) Sleep(1);  // a pipe in non-blocking mode is full
    content.remove_prefix(count);
  }
}

std::unique_ptr<InputStream> reader_for(Handle handle, const std::string& path) {
  if (handle.is_console()) return std::make_unique<ConsoleReader>(std::move(handle));
  return std::make_unique<OctetReader>(std::move(handle), path);
}

std::unique_ptr<OutputFile> writer_for(Handle handle, const std::string& path) {
  if (handle.is_console()) return std::make_unique<ConsoleWriter>(std::move(handle), path);
  return std::make_unique<OctetWriter>(std::move(handle), path);
}

}  // namespace asmkit::platform
