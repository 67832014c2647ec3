#pragma once

#include "base/file_system.hpp"
#include "platform/windows/win32.hpp"

/// Files and pipes carry octets untouched. A console takes and gives UTF-16, which we turn into UTF-8.
namespace asmkit::platform {

/// `path` is for messages.
std::unique_ptr<InputStream> reader_for(Handle handle, const std::string& path);
std::unique_ptr<OutputFile> writer_for(Handle handle, const std::string& path);

/// Throws Failure.
void write_all(const Handle& handle, const std::string& path, std::string_view content);

}  // namespace asmkit::platform
