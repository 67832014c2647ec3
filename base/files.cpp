#include "base/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

constexpr std::size_t read_block_octets = std::size_t{1} << 16;

/// `limit_for` sees the start of the file.
template <typename LimitFor>
std::string read_within(const std::string& path, LimitFor limit_for) {
  const auto fail = [&path](std::string_view why) {
    return Failure(fmt::format("cannot read {}: {}", path == "-" ? "standard input" : quote_path(path), why));
  };
  if (path.find('\0') != std::string::npos) throw fail("a file name cannot hold a NUL");
  const FileDescriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file.is_open() || fstat(file.number(), &status) != 0) throw fail(std::strerror(errno));
  const std::size_t announced = S_ISREG(status.st_mode) ? static_cast<std::size_t>(status.st_size) : 0;

  std::string content;
  std::array<char, read_block_octets> block;  // NOLINT(cppcoreguidelines-pro-type-member-init): read fills it
  while (true) {
    const ssize_t count = read(file.number(), block.data(), block.size());
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw fail(std::strerror(errno));
    if (count == 0) return content;
    const std::string_view part(block.data(), static_cast<std::size_t>(count));
    const std::size_t limit = limit_for(content.empty() ? part : content);
    if (std::max(announced, content.size() + part.size()) > limit) {
      throw fail(fmt::format("it is larger than the limit of {} MiB", limit / limits::mebibyte));
    }
    if (content.empty()) content.reserve(announced + 1);  // one more for a missing last newline
    content += part;
  }
}

}  // namespace

FileDescriptor::~FileDescriptor() {
  if (is_open()) close(number_);
}

std::optional<FileIdentity> identify_file(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return FileIdentity{status.st_dev, status.st_ino};
}

bool file_exists(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && !S_ISDIR(status.st_mode);
}

std::string read_file(const std::string& path, std::size_t limit) {
  return read_within(path, [limit](std::string_view /*start*/) { return limit; });
}

std::string read_input_file(const std::string& path) {
  return read_within(path, [](std::string_view start) {
    return is_elf(start) || is_archive(start) ? limits::stored_file_octets : limits::source_octets;
  });
}

bool is_elf(std::string_view content) { return content.starts_with("\177ELF"); }

bool is_archive(std::string_view content) {
  return content.starts_with("!<arch>\n") || content.starts_with("!<thin>\n");
}

bool write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t count = write(descriptor, content.data(), content.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) content.remove_prefix(static_cast<std::size_t>(count));
  }
  return true;
}

std::string quote_path(std::string_view path) { return "'" + printable(path) + "'"; }

std::string directory_of(std::string_view path) { return std::string(path.substr(0, path.rfind('/') + 1)); }

std::string_view file_name_of(std::string_view path) { return path.substr(path.rfind('/') + 1); }

std::string_view extension_of(std::string_view path) {
  const std::string_view name = file_name_of(path);
  const std::size_t dot = name.rfind('.');
  return dot == std::string_view::npos || dot == 0 ? std::string_view{} : name.substr(dot);
}

std::string with_extension(std::string_view path, std::string_view extension) {
  path.remove_suffix(extension_of(path).size());
  return std::string(path).append(extension);
}

}  // namespace asmkit
