#pragma once

#include <windows.h>

#include <string>
#include <string_view>
#include <utility>

/// Helpers around the Windows API, which takes UTF-16 where we have UTF-8.
namespace asmkit::platform {

std::wstring to_utf16(std::string_view text);
std::string to_utf8(std::wstring_view text);

/// The cause that GetLastError gave. The common ones are worded as on other systems.
std::string describe_error(DWORD error);

class Handle {
 public:
  explicit Handle(HANDLE handle = INVALID_HANDLE_VALUE) : handle_(handle) {}
  Handle(Handle&& other) noexcept : handle_(std::exchange(other.handle_, INVALID_HANDLE_VALUE)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Handle() {
    if (is_open()) CloseHandle(handle_);
  }

  /// Our own copy of STD_INPUT_HANDLE or the like. It is not open if the process has no such stream.
  static Handle standard(DWORD which);

  [[nodiscard]] HANDLE get() const { return handle_; }
  [[nodiscard]] bool is_open() const { return handle_ != INVALID_HANDLE_VALUE; }
  [[nodiscard]] bool is_console() const;

 private:
  HANDLE handle_;
};

}  // namespace asmkit::platform
