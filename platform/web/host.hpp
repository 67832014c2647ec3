#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

/// What the WebAssembly module asks of the JavaScript around it; web/core/instance.ts has the other side.
/// Paths are UTF-8 and end in a NUL. A function that has text to give leaves it for `take_text`. One that
/// fails returns `failed`, and leaves the reason there.
namespace asmkit::platform::host {

using Handle = std::int32_t;
inline constexpr std::int32_t failed = -1;
/// The reader of a pipe has gone.
inline constexpr std::int32_t closed = -2;

// NOLINTNEXTLINE(cppcoreguidelines-macro-usage): an attribute's arguments must be literals
#define ASM_FROM_HOST(name) __attribute__((import_module("host"), import_name(#name))) name

std::size_t ASM_FROM_HOST(text_length)();
void ASM_FROM_HOST(copy_text)(char* buffer);

/// Gives the command line's arguments, each followed by a NUL.
void ASM_FROM_HOST(arguments)();
void ASM_FROM_HOST(program_path)();
bool ASM_FROM_HOST(wants_colour)();
bool ASM_FROM_HOST(output_is_terminal)();

/// Returns a FileKind. Gives the FileIdentity as "VOLUME INDEX", or nothing if there is none.
std::int32_t ASM_FROM_HOST(status)(const char* path);
void ASM_FROM_HOST(remove)(const char* path);
/// Gives the names of the folders, or of all that is there, each followed by a NUL.
void ASM_FROM_HOST(list)(const char* path, bool only_folders);
void ASM_FROM_HOST(working_folder)();
void ASM_FROM_HOST(canonical)(const char* path);
void ASM_FROM_HOST(with_slashes)(const char* path);

Handle ASM_FROM_HOST(open)(const char* path);
std::int32_t ASM_FROM_HOST(read)(Handle file, char* buffer, std::size_t size);
double ASM_FROM_HOST(size)(Handle file);
bool ASM_FROM_HOST(is_terminal)(Handle file);
bool ASM_FROM_HOST(has_waiting_input)(Handle file);

Handle ASM_FROM_HOST(create)(const char* path);
std::int32_t ASM_FROM_HOST(write)(Handle file, const char* content, std::size_t size);
std::int32_t ASM_FROM_HOST(commit)(Handle file);
/// An output that was not committed is discarded.
void ASM_FROM_HOST(close)(Handle file);

#undef ASM_FROM_HOST

inline std::string take_text() {
  std::string text(text_length(), '\0');
  copy_text(text.data());
  return text;
}

/// Splits a text in which each part is followed by a NUL.
inline std::vector<std::string> take_list() {
  const std::string text = take_text();
  std::vector<std::string> parts;
  for (std::size_t at = 0; at < text.size(); at += parts.back().size() + 1) parts.emplace_back(&text[at]);
  return parts;
}

}  // namespace asmkit::platform::host
