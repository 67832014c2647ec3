#pragma once

#include <string>
#include <string_view>

/// File names as text. Folders are parted by '/' on every system: see `FileSystem::with_slashes`.
namespace asmkit {

/// A path for a message: printable and in quotes, never shortened.
std::string quote_path(std::string_view path);
/// Up to and including the last slash; empty if there is none.
std::string directory_of(std::string_view path);
std::string_view file_name_of(std::string_view path);
/// With its dot; empty if there is none.
std::string_view extension_of(std::string_view path);
std::string with_extension(std::string_view path, std::string_view extension);

/// True if it begins with a slash, or with a drive such as "C:/".
bool is_absolute(std::string_view path);
/// `name` within `directory`, which may be empty. An absolute `name` stays as it is.
std::string join_path(std::string_view directory, std::string_view name);
/// Without "." parts, doubled slashes, and the ".." parts that cancel a folder. No file is looked at.
std::string simplify_path(std::string_view path);

}  // namespace asmkit
