#pragma once

#include "driver/inputs.hpp"

/// A project file tells an editor what a command line would: the sources of a program, and how to build it.
namespace asmkit {

inline constexpr std::string_view project_file_name = "asm.toml";
inline constexpr std::size_t project_file_octets = limits::mebibyte;

/// The absolute path of the project file that is beside `file`, or else in the nearest folder above it.
std::optional<std::string> find_project_file(const FileSystem& files, const std::string& file);

/// Adds what the project file says to `request`, with each path joined to that file's folder. A bad setting
/// gives a located error and is left out. False after errors.
bool load_project(FileSystem& files, const std::string& path, ProgramRequest& request, Sources& sources,
                  Diagnostics& diagnostics);

}  // namespace asmkit
