#pragma once

#include <map>

#include "base/file_system.hpp"

namespace asmkit {

/// Files that exist only in memory, for tests, editors and browsers. The working folder is "/", and a folder
/// exists as soon as a file is in it.
class MemoryFileSystem final : public FileSystem {
 public:
  void set(const std::string& path, std::string content);
  /// Null if there is no such file.
  [[nodiscard]] const std::string* find(const std::string& path) const;

  [[nodiscard]] FileStatus status(const std::string& path) const override;
  std::unique_ptr<InputStream> open(const std::string& path) override;
  std::unique_ptr<OutputFile> create(const std::string& path) override;
  void remove(const std::string& path) override;
  [[nodiscard]] std::vector<std::string> folders_in(const std::string& path) const override;
  [[nodiscard]] std::vector<std::string> names_in(const std::string& path) const override;
  [[nodiscard]] std::string absolute(const std::string& path) const override;

  std::string standard_input;
  std::string standard_output;
  std::string standard_error;

 private:
  struct File {
    FileIdentity identity;
    std::string content;
  };

  std::map<std::string, File> files_;
  std::uint64_t files_made_ = 0;
};

/// A stream that gives `content`, and then ends.
std::unique_ptr<InputStream> stream_of(std::string content);

}  // namespace asmkit
