#include "platform/native_file_system.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <utility>

#include "base/paths.hpp"
#include "platform/posix/descriptor.hpp"

namespace asmkit::platform {
namespace {

constexpr mode_t new_file_mode = 0666;
constexpr int most_links_followed = 40;
constexpr int no_timeout = -1;

bool names_a_descriptor(std::string_view path) {
  return path == "/dev/stdout" || path == standard_error_path || path.starts_with("/dev/fd/") ||
         path.starts_with("/proc/");
}

/// Stops at a link to an open descriptor, whose target is not ours to replace.
std::string follow_links(std::string path) {
  std::error_code error;
  for (int hops = 0; hops < most_links_followed && !names_a_descriptor(path); ++hops) {
    const std::filesystem::path target = std::filesystem::read_symlink(path, error);
    if (error) break;
    path = join_path(directory_of(path), target.string());
  }
  return path;
}

class Reader final : public InputStream {
 public:
  explicit Reader(std::string path)
      : path_(std::move(path)),
        file_(path_ == "-" ? dup(STDIN_FILENO) : ::open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
    struct stat status {};
    if (!file_.is_open() || fstat(file_.number(), &status) != 0)
      throw cannot_read(path_, std::strerror(errno));
    if (S_ISREG(status.st_mode)) size_ = static_cast<std::uint64_t>(status.st_size);
  }

  std::optional<std::size_t> read(std::span<char> buffer) override {
    while (true) {
      const ssize_t count = ::read(file_.number(), buffer.data(), buffer.size());
      if (count >= 0) return static_cast<std::size_t>(count);
      if (errno == EBADF)
        throw StreamClosed(ErrorCode::CannotRead, cannot_read(path_, std::strerror(EBADF)).what());
      if (errno != EINTR && errno != EAGAIN) throw cannot_read(path_, std::strerror(errno));
      if (errno == EINTR || !file_.becomes_ready(POLLIN, no_timeout)) return std::nullopt;
    }
  }
  [[nodiscard]] std::uint64_t size() const override { return size_; }
  [[nodiscard]] bool is_terminal() const override { return isatty(file_.number()) != 0; }
  [[nodiscard]] bool has_waiting_input() const override { return file_.becomes_ready(POLLIN, 0); }

 private:
  std::string path_;
  Descriptor file_;
  std::uint64_t size_ = 0;
};

class Writer : public OutputFile {
 public:
  explicit Writer(std::string path) : path_(std::move(path)) {}

  void write(std::string_view content) final {
    while (!content.empty()) {
      const ssize_t count = ::write(file_.number(), content.data(), content.size());
      if (count >= 0) {
        content.remove_prefix(static_cast<std::size_t>(count));
      } else if (errno == EAGAIN) {  // whoever shares the stream has made it non-blocking
        static_cast<void>(file_.becomes_ready(POLLOUT, no_timeout));
      } else if (errno == EPIPE) {
        throw StreamClosed(ErrorCode::CannotWrite, cannot_write(path_, std::strerror(EPIPE)).what());
      } else if (errno != EINTR) {
        fail(errno);
      }
    }
  }

 protected:
  [[noreturn]] void fail(int error) const { throw cannot_write(path_, std::strerror(error)); }

  Descriptor file_;

 private:
  std::string path_;
};

class StreamWriter final : public Writer {
 public:
  explicit StreamWriter(const std::string& path) : Writer(path) {
    if (path == "-" || path == "/dev/stdout") {
      file_ = Descriptor(dup(STDOUT_FILENO));
    } else if (path == standard_error_path) {
      file_ = Descriptor(dup(STDERR_FILENO));
    } else {
      file_ = Descriptor(::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    }
    if (!file_.is_open()) fail(errno);
  }
  void commit() override {}
};

/// Writes a temporary file in the destination's folder, and renames it.
class FileWriter final : public Writer {
 public:
  explicit FileWriter(const std::string& path) : Writer(path), destination_(follow_links(path)) {
    struct stat status {};
    const bool exists = stat(destination_.c_str(), &status) == 0;
    if (destination_.empty()) fail(ENOENT);
    if (exists && S_ISDIR(status.st_mode)) fail(EISDIR);
    if (exists && access(destination_.c_str(), W_OK) != 0) fail(errno);
#ifdef O_TMPFILE
    // A file with no name leaves nothing behind even if the process is killed outright.
    if (access("/proc/self/fd", X_OK) == 0) {
      const std::string directory = directory_of(destination_) + ".";
      file_ = Descriptor(::open(directory.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, new_file_mode));
      if (file_.is_open()) return;
    }
#endif
    take_temporary_name([this](const std::string& name) {
      file_ = Descriptor(::open(name.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, new_file_mode));
      return file_.is_open();
    });
  }
  FileWriter(const FileWriter&) = delete;
  FileWriter& operator=(const FileWriter&) = delete;
  ~FileWriter() override {
    if (!temporary_.empty()) unlink(temporary_.c_str());
  }

  void commit() override {
    if (temporary_.empty()) {
      const std::string unnamed = fmt::format("/proc/self/fd/{}", file_.number());
      const auto link_as = [&unnamed](const std::string& name) {
        return linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
      };
      if (link_as(destination_)) return;
      take_temporary_name(link_as);
    }
    if (rename(temporary_.c_str(), destination_.c_str()) != 0) fail(errno);
    temporary_.clear();
  }

 private:
  /// Calls `create` with fresh names until one is not taken.
  void take_temporary_name(const std::function<bool(const std::string&)>& create) {
    for (unsigned attempt = 0; temporary_.empty(); ++attempt) {
      const std::string name = fmt::format("{}.asm-{}-{}.tmp", directory_of(destination_), getpid(), attempt);
      if (create(name)) {
        temporary_ = name;
      } else if (errno != EEXIST) {
        fail(errno);
      }
    }
  }

  /// Where the file ends up, after symbolic links.
  std::string destination_;
  std::string temporary_;
};

}  // namespace

FileStatus NativeFileSystem::status(const std::string& path) const {
  struct stat found {};
  if (path.find('\0') != std::string::npos) return {};
  const bool exists = (path == "-" ? fstat(STDIN_FILENO, &found) : stat(path.c_str(), &found)) == 0;
  const auto identity = exists && S_ISREG(found.st_mode)
                            ? std::optional(FileIdentity{found.st_dev, found.st_ino})
                            : std::nullopt;
  if (path == "-" || names_a_descriptor(follow_links(path))) return {FileKind::Stream, identity};
  if (!exists) return {};
  if (S_ISDIR(found.st_mode)) return {FileKind::Directory};
  return {identity ? FileKind::Regular : FileKind::Stream, identity};
}

std::unique_ptr<InputStream> NativeFileSystem::open(const std::string& path) {
  return std::make_unique<Reader>(path);
}

std::unique_ptr<OutputFile> NativeFileSystem::create(const std::string& path) {
  if (path.find('\0') != std::string::npos) throw cannot_write(path, "a file name cannot hold a NUL");
  if (is_stream(path)) return std::make_unique<StreamWriter>(path);
  return std::make_unique<FileWriter>(path);
}

void NativeFileSystem::remove(const std::string& path) {
  if (status(path).kind == FileKind::Regular && access(path.c_str(), W_OK) == 0)
    unlink(follow_links(path).c_str());
}

std::vector<std::string> NativeFileSystem::folders_in(const std::string& path) const {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code ignored;
    if (!entry->is_symlink(ignored) && entry->is_directory(ignored))
      names.push_back(entry->path().filename().string());
  }
  std::ranges::sort(names);
  return names;
}

std::vector<std::string> NativeFileSystem::names_in(const std::string& path) const {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(path.empty() ? "." : path, error), end;
       !error && entry != end; entry.increment(error))
    names.push_back(entry->path().filename().string());
  std::ranges::sort(names);
  return names;
}

std::string NativeFileSystem::absolute(const std::string& path) const {
  std::error_code ignored;
  return simplify_path(join_path(std::filesystem::current_path(ignored).string(), path));
}

std::string NativeFileSystem::canonical(const std::string& path) const {
  std::error_code error;
  const auto resolved =
      std::filesystem::weakly_canonical(std::filesystem::absolute(follow_links(path), error), error);
  return error ? absolute(path) : resolved.string();
}

std::string NativeFileSystem::with_slashes(std::string path) const { return path; }

}  // namespace asmkit::platform
