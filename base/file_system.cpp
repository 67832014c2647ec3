#include "base/file_system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit {

bool is_null_device(std::string_view path) { return path == "/dev/null" || to_lower(path) == "nul"; }

Failure cannot_read(const std::string& path, std::string_view why) {
  return {ErrorCode::CannotRead,
          fmt::format("cannot read {}: {}", path == "-" ? "standard input" : quote_path(path), why)};
}

Failure cannot_write(const std::string& path, std::string_view why) {
  return {ErrorCode::CannotWrite,
          fmt::format("cannot write {}: {}", path == "-" ? "standard output" : quote_path(path), why)};
}

bool FileSystem::exists(const std::string& path) const {
  const FileKind kind = status(path).kind;
  return kind == FileKind::Regular || kind == FileKind::Stream;
}

std::string FileSystem::read(const std::string& path,
                             const std::function<std::size_t(std::string_view start)>& limit_for) {
  if (path.find('\0') != std::string::npos) throw cannot_read(path, "a file name cannot hold a NUL");
  const std::unique_ptr<InputStream> stream = open(path);
  std::string content;
  std::array<char, 65536> block;  // not cleared, as each read fills what is used
  while (true) {
    const std::optional<std::size_t> count = stream->read(block);
    if (!count) continue;
    if (*count == 0) return content;
    const std::string_view part(block.data(), *count);
    const std::size_t limit = limit_for(content.empty() ? part : content);
    if (std::max<std::uint64_t>(stream->size(), content.size() + part.size()) > limit)
      throw cannot_read(path, fmt::format("it is larger than the limit of {} MiB", limit / limits::mebibyte));
    if (content.empty()) content.reserve(stream->size() + 1);  // one more for a missing last newline
    content += part;
  }
}

std::string FileSystem::read(const std::string& path, std::size_t limit) {
  return read(path, [limit](std::string_view /*start*/) { return limit; });
}

std::string FileSystem::read_regular(const std::string& path, std::size_t limit) {
  if (const FileStatus found = status(path); found.kind == FileKind::Stream && !found.identity)
    throw cannot_read(path, "it is not a regular file");
  return read(path, limit);
}

}  // namespace asmkit
