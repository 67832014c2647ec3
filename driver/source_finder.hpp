#pragma once

#include <map>

#include "driver/workspace.hpp"

namespace asmkit {

/// Objects and ELF images name each source as the assembler was given it, and not by its absolute path, so
/// that their bytes are the same wherever they are built. Tools such as genhtml need the file itself. This
/// finds it again, by its name and its text.
class SourceFinder {
 public:
  /// `hints` are folders to begin at, besides the working folder.
  SourceFinder(Workspace workspace, std::span<const std::string> hints);

  /// Of the file with this text. Failing that, of one with this name that has been edited since; failing
  /// that, a guess.
  std::string absolute_path(const SourceFile& file);
  /// The file's own name if that leads to it from the working folder, and otherwise its absolute path.
  std::string nearest_name(const SourceFile& file);
  /// Whether a file with this very text was found.
  bool is_on_disk(const SourceFile& file) { return holds_text(absolute_path(file), file.text()); }

 private:
  std::string search(const SourceFile& file);
  void add_folder(const std::string& folder);
  /// Adds the folders within those that are listed, up to a limit. False if there are no more.
  bool look_deeper();
  [[nodiscard]] bool holds_text(const std::string& path, std::string_view text) const;

  Workspace workspace_;
  /// The likeliest first: the hints, the folders that contain them, and then those folders' other contents.
  std::vector<std::string> folders_;
  std::size_t folders_entered_ = 0;
  std::map<const SourceFile*, std::string> found_;
};

}  // namespace asmkit
