#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"

/// All reading and writing goes through `FileSystem`, so that a build can run on a disk or wholly in memory.
/// The path "-" is standard input when it is read, and standard output when it is written.
namespace asmkit {

inline constexpr std::string_view standard_error_path = "/dev/stderr";
/// Whatever is written there is discarded.
bool is_null_device(std::string_view path);

/// Equal for two paths of one file, whatever links and spellings lead to it.
struct FileIdentity {
  std::uint64_t volume = 0;
  std::uint64_t index = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): a false alarm on defaulted comparisons
  friend auto operator<=>(const FileIdentity&, const FileIdentity&) = default;
};

enum class FileKind : std::uint8_t {
  Missing,
  Regular,
  Directory,
  /// A standard stream, device or pipe. It is written to, and never replaced or removed.
  Stream,
};

struct FileStatus {
  FileKind kind = FileKind::Missing;
  /// Of a regular file, also if a standard stream is redirected from it.
  std::optional<FileIdentity> identity{};
};

class InputStream {
 public:
  virtual ~InputStream() = default;
  /// Waits for some octets, and returns their count: 0 at the end, nothing if Ctrl-C broke off the wait.
  /// Throws Failure.
  virtual std::optional<std::size_t> read(std::span<char> buffer) = 0;
  /// 0 if it is not known beforehand.
  [[nodiscard]] virtual std::uint64_t size() const = 0;
  [[nodiscard]] virtual bool is_terminal() const { return false; }
  /// For a terminal: whether `read` would return at once.
  [[nodiscard]] virtual bool has_waiting_input() const { return true; }
};

/// A file that takes its name only at `commit`, so that no one sees a part of it. Members throw Failure.
class OutputFile {
 public:
  virtual ~OutputFile() = default;
  virtual void write(std::string_view content) = 0;
  virtual void commit() = 0;
};

/// There is no one at the other end: the reader of a pipe has gone, as `head` does, or standard input is
/// closed.
struct StreamClosed : Failure {
  using Failure::Failure;
};

/// A file that is yet to be written.
struct Output {
  std::string path;
  std::string content;
};

class FileSystem {
 public:
  virtual ~FileSystem() = default;

  [[nodiscard]] virtual FileStatus status(const std::string& path) const = 0;
  /// Throws Failure.
  virtual std::unique_ptr<InputStream> open(const std::string& path) = 0;
  /// Throws Failure.
  virtual std::unique_ptr<OutputFile> create(const std::string& path) = 0;
  /// Does nothing unless `path` leads to a regular file that may be written.
  virtual void remove(const std::string& path) = 0;
  /// The names of the folders within a folder, sorted. Links are left out.
  [[nodiscard]] virtual std::vector<std::string> folders_in(const std::string& path) const = 0;
  /// The names of all that is in a folder, sorted. Empty if there is no such folder.
  [[nodiscard]] virtual std::vector<std::string> names_in(const std::string& path) const = 0;
  /// Joined to the working folder, and simplified.
  [[nodiscard]] virtual std::string absolute(const std::string& path) const = 0;
  /// One spelling for all the paths that lead to the same place, even if no file is there yet.
  [[nodiscard]] virtual std::string canonical(const std::string& path) const { return absolute(path); }
  /// A path as a user typed it, with '/' for whatever else parts folders on this system.
  [[nodiscard]] virtual std::string with_slashes(std::string path) const { return path; }

  /// True for anything but a directory.
  [[nodiscard]] bool exists(const std::string& path) const;
  [[nodiscard]] bool is_stream(const std::string& path) const {
    return status(path).kind == FileKind::Stream;
  }
  [[nodiscard]] std::optional<FileIdentity> identify(const std::string& path) const {
    return status(path).identity;
  }

  /// The whole file. Throws Failure, at once if it is known to be larger than `limit`.
  std::string read(const std::string& path, std::size_t limit);
  /// The same, with a limit that depends on how the file begins.
  std::string read(const std::string& path,
                   const std::function<std::size_t(std::string_view start)>& limit_for);
  /// Refuses pipes and terminals, which could keep a run waiting for ever and can be read only once.
  std::string read_regular(const std::string& path, std::size_t limit);
};

Failure cannot_read(const std::string& path, std::string_view why);
Failure cannot_write(const std::string& path, std::string_view why);

}  // namespace asmkit
