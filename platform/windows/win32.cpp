#include "platform/windows/win32.hpp"

#include <array>

#include "base/text.hpp"

namespace asmkit::platform {

std::wstring to_utf16(std::string_view text) {
  // No character takes more UTF-16 units than UTF-8 octets.
  std::wstring wide(text.size(), L'\0');
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), static_cast<int>(text.size()), wide.data(),
                                  static_cast<int>(wide.size())));
  return wide;
}

std::string to_utf8(std::wstring_view text) {
  constexpr std::size_t most_octets_per_unit = 3;
  std::string narrow(most_octets_per_unit * text.size(), '\0');
  narrow.resize(WideCharToMultiByte(CP_UTF8, 0, text.data(), static_cast<int>(text.size()), narrow.data(),
                                    static_cast<int>(narrow.size()), nullptr, nullptr));
  return narrow;
}

std::string describe_error(DWORD error) {
  switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND: return "No such file or directory";
    case ERROR_ACCESS_DENIED: return "Permission denied";
    case ERROR_SHARING_VIOLATION: return "another program has it open";
    case ERROR_DISK_FULL: return "No space left on device";
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA: return "Broken pipe";
    default: break;
  }
  std::array<wchar_t, 512> text{};
  const DWORD length = FormatMessageW(
      FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK, nullptr,
      error, 0, text.data(), static_cast<DWORD>(text.size()), nullptr);
  return length == 0 ? "Windows error " + std::to_string(error)
                     : std::string(trim(to_utf8({text.data(), length})));
}

Handle Handle::standard(DWORD which) {
  HANDLE shared = GetStdHandle(which);
  HANDLE copy = INVALID_HANDLE_VALUE;
  if (shared == nullptr || shared == INVALID_HANDLE_VALUE) {
    SetLastError(ERROR_INVALID_HANDLE);
    return Handle();
  }
  const bool copied = DuplicateHandle(GetCurrentProcess(), shared, GetCurrentProcess(), &copy, 0, FALSE,
                                      DUPLICATE_SAME_ACCESS) != 0;
  return Handle(copied ? copy : INVALID_HANDLE_VALUE);
}

bool Handle::is_console() const {
  DWORD mode = 0;
  return GetConsoleMode(handle_, &mode) != 0;
}

}  // namespace asmkit::platform
