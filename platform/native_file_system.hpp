#pragma once

#include "base/file_system.hpp"

namespace asmkit::platform {

/// The operating system's files, and the process's standard streams. Paths are UTF-8.
class NativeFileSystem final : public FileSystem {
 public:
  [[nodiscard]] FileStatus status(const std::string& path) const override;
  std::unique_ptr<InputStream> open(const std::string& path) override;
  std::unique_ptr<OutputFile> create(const std::string& path) override;
  void remove(const std::string& path) override;
  [[nodiscard]] std::vector<std::string> folders_in(const std::string& path) const override;
  [[nodiscard]] std::vector<std::string> names_in(const std::string& path) const override;
  [[nodiscard]] std::string absolute(const std::string& path) const override;
  [[nodiscard]] std::string canonical(const std::string& path) const override;
  [[nodiscard]] std::string with_slashes(std::string path) const override;
};

}  // namespace asmkit::platform
