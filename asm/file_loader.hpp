#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics.hpp"

namespace asmkit {

/// Finds and reads the files that sources name, and remembers them for the depfile. Members throw Failure.
class FileLoader {
 public:
  /// `directories` are searched in order, after that of the including file.
  FileLoader(Sources& sources, std::vector<std::string> directories)
      : sources_(sources), directories_(std::move(directories)) {}

  /// The path of the file that is called `name` at `at`.
  [[nodiscard]] std::string find(const std::string& name, Location at) const;
  FileId load_text(const std::string& path, Location at);
  std::string load_binary(const std::string& path, Location at);

  /// In order of first use.
  [[nodiscard]] const std::vector<std::string>& paths_read() const { return paths_read_; }

 private:
  Sources& sources_;
  std::vector<std::string> directories_;
  std::map<std::string, std::optional<FileId>> seen_;
  std::vector<std::string> paths_read_;
};

}  // namespace asmkit
