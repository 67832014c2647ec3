#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace asmkit {

class FileDescriptor {
 public:
  explicit FileDescriptor(int number = -1) : number_(number) {}
  FileDescriptor(FileDescriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  FileDescriptor& operator=(FileDescriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~FileDescriptor();

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }

 private:
  int number_;
};

/// What makes two paths one file, whatever links and spellings lead to it.
using FileIdentity = std::pair<dev_t, ino_t>;

/// Nothing unless `path` names a regular file.
std::optional<FileIdentity> identify_file(const std::string& path);
/// True for anything but a directory.
bool file_exists(const std::string& path);

/// The whole of a file, or for "-" of standard input. Throws Failure, at once if it is known to be larger
/// than `limit`.
std::string read_file(const std::string& path, std::size_t limit);
/// Like `read_file`, but the limit is that of a source unless the file is an object, archive or ELF image.
std::string read_input_file(const std::string& path);
bool is_elf(std::string_view content);
bool is_archive(std::string_view content);

/// False, with errno set, if not all of it could be written.
bool write_all(int descriptor, std::string_view content);

/// A path for a message: printable and in quotes, never shortened.
std::string quote_path(std::string_view path);
/// Up to and including the last slash; empty if there is none.
std::string directory_of(std::string_view path);
std::string_view file_name_of(std::string_view path);
/// With its dot; empty if there is none.
std::string_view extension_of(std::string_view path);
std::string with_extension(std::string_view path, std::string_view extension);

}  // namespace asmkit
