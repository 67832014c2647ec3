#include "platform/process.hpp"

#include <algorithm>
#include <cstdlib>

#include "platform/windows/win32.hpp"

/// The C runtime's parser of the command line, which no header of MinGW declares.
// NOLINTNEXTLINE(readability-identifier-naming): the C library gives it this name
extern "C" int __wgetmainargs(int* count, wchar_t*** arguments, wchar_t*** environment, int expand_wildcards,
                              int* start_info);

namespace asmkit::platform {
namespace {

BOOL WINAPI note_control_c(DWORD event) {
  if (event != CTRL_C_EVENT) return FALSE;
  InterruptFlag::raised() = true;
  CancelIoEx(GetStdHandle(STD_INPUT_HANDLE), nullptr);
  return TRUE;
}

}  // namespace

std::vector<std::string> start_process(int /*argc*/, char** /*argv*/) {
  // `argv` has lost the characters that the local code page lacks. And cmd.exe leaves `*.s` for the program
  // to expand.
  int count = 0;
  wchar_t** wide = nullptr;
  wchar_t** environment = nullptr;
  int start_info = 0;
  __wgetmainargs(&count, &wide, &environment, TRUE, &start_info);
  std::vector<std::string> arguments;
  for (int i = 1; i < count; ++i) arguments.push_back(to_utf8(wide[i]));
  return arguments;
}

std::string program_path() {
  constexpr DWORD longest_path = 32768;
  std::wstring path(longest_path, L'\0');
  path.resize(GetModuleFileNameW(nullptr, path.data(), longest_path));
  std::ranges::replace(path, L'\\', L'/');
  return to_utf8(path);
}

bool wants_colour() {
  HANDLE stream = GetStdHandle(STD_ERROR_HANDLE);
  DWORD mode = 0;
  return std::getenv("NO_COLOR") == nullptr && GetConsoleMode(stream, &mode) != 0 &&
         SetConsoleMode(stream, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0;
}

bool output_is_terminal() {
  DWORD mode = 0;
  return GetConsoleMode(GetStdHandle(STD_OUTPUT_HANDLE), &mode) != 0;
}

InterruptFlag::InterruptFlag() { SetConsoleCtrlHandler(note_control_c, TRUE); }

InterruptFlag::~InterruptFlag() { SetConsoleCtrlHandler(note_control_c, FALSE); }

}  // namespace asmkit::platform
