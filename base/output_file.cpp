#include "base/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <deque>
#include <filesystem>
#include <set>

#include "base/diagnostics.hpp"

namespace asmkit {
namespace {

constexpr mode_t new_file_mode = 0666;
constexpr int most_links_followed = 40;

bool names_a_descriptor(std::string_view path) {
  return path == "/dev/stdout" || path == "/dev/stderr" || path.starts_with("/dev/fd/") ||
         path.starts_with("/proc/");
}

/// Stops at a link to an open descriptor, whose target is not ours to replace.
std::string follow_links(std::string path) {
  std::error_code error;
  for (int hops = 0; hops < most_links_followed && !names_a_descriptor(path); ++hops) {
    const std::filesystem::path target = std::filesystem::read_symlink(path, error);
    if (error) break;
    path = target.is_absolute() ? target.string() : directory_of(path) + target.string();
  }
  return path;
}

int open_stream(const std::string& path) {
  if (path == "-" || path == "/dev/stdout") return dup(STDOUT_FILENO);
  if (path == "/dev/stderr") return dup(STDERR_FILENO);
  return open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
}

}  // namespace

bool is_stream(const std::string& path) {
  if (path == "-" || names_a_descriptor(follow_links(path))) return true;
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

template <typename Create>
void OutputFile::take_temporary_name(Create create) {
  for (unsigned attempt = 0; temporary_.empty(); ++attempt) {
    const std::string name = fmt::format("{}.asm-{}-{}.tmp", directory_of(destination_), getpid(), attempt);
    if (create(name)) {
      temporary_ = name;
    } else if (errno != EEXIST) {
      fail();
    }
  }
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  if (is_stream(path_)) {
    file_ = FileDescriptor(open_stream(path_));
    if (!file_.is_open()) fail();
    return;
  }
  destination_ = follow_links(path_);
  std::error_code ignored;
  if (destination_.empty() || std::filesystem::is_directory(destination_, ignored)) {
    errno = destination_.empty() ? ENOENT : EISDIR;
    fail();
  }
  if (file_exists(destination_) && access(destination_.c_str(), W_OK) != 0) fail();
#ifdef O_TMPFILE
  // A file with no name leaves nothing behind even if the process is killed outright.
  if (access("/proc/self/fd", X_OK) == 0) {
    const std::string directory = directory_of(destination_) + ".";
    file_ = FileDescriptor(open(directory.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, new_file_mode));
    if (file_.is_open()) return;
  }
#endif
  take_temporary_name([this](const std::string& name) {
    file_ = FileDescriptor(open(name.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, new_file_mode));
    return file_.is_open();
  });
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::fail() const {
  const std::string why = std::strerror(errno);
  throw Failure(
      fmt::format("cannot write {}: {}", path_ == "-" ? "standard output" : quote_path(path_), why));
}

void OutputFile::write(std::string_view content) {
  if (!write_all(file_.number(), content)) fail();
}

void OutputFile::commit() {
  if (destination_.empty()) return;
  if (temporary_.empty()) {
    const std::string unnamed = fmt::format("/proc/self/fd/{}", file_.number());
    const auto link_as = [&unnamed](const std::string& name) {
      return linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
    };
    if (link_as(destination_)) return;
    take_temporary_name(link_as);
  }
  if (rename(temporary_.c_str(), destination_.c_str()) != 0) fail();
  temporary_.clear();
}

void write_outputs(std::span<const Output> outputs) {
  std::deque<OutputFile> files;
  for (const Output& output : outputs) files.emplace_back(output.path);
  for (std::size_t i = 0; i < outputs.size(); ++i) files[i].write(outputs[i].content);
  if (outputs.size() > 1) remove_output(outputs[0].path);
  for (auto file = files.rbegin(); file != files.rend(); ++file) file->commit();
}

void remove_output(const std::string& path) {
  if (is_stream(path) || access(path.c_str(), W_OK) != 0) return;
  unlink(follow_links(path).c_str());
}

void check_outputs_are_distinct(std::span<const std::string> outputs, std::span<const std::string> inputs) {
  std::set<FileIdentity> read;
  for (const std::string& input : inputs) {
    if (const auto identity = identify_file(input == "-" ? "/dev/stdin" : input)) read.insert(*identity);
  }
  std::set<std::string> written;
  for (const std::string& output : outputs) {
    if (is_stream(output)) continue;
    if (const auto identity = identify_file(output); identity && read.contains(*identity)) {
      throw Failure("the output " + quote_path(output) + " is also an input");
    }
    if (outputs.size() == 1) return;
    std::error_code error;
    const auto resolved =
        std::filesystem::weakly_canonical(std::filesystem::absolute(follow_links(output), error), error);
    if (!written.insert(error ? output : resolved.string()).second) {
      throw Failure(quote_path(output) + " is named for two outputs");
    }
  }
}

}  // namespace asmkit
