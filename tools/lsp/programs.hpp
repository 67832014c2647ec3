#pragma once

#include "tools/lsp/program.hpp"

namespace asmkit::lsp {

/// Decides which programs the open documents belong to, and analyses those that have changed.
///
/// A document belongs to the nearest project if that reads it. If not, it belongs to an open document that
/// includes it. Otherwise it stands alone, though with the settings of the project.
class Programs {
 public:
  Programs(Documents& documents, std::string library_root)
      : documents_(documents), library_root_(std::move(library_root)) {}

  void text_changed(const FileKey& key);
  /// For when files may have come or gone.
  void forget_all();
  void bring_up_to_date();

  /// These are for the time between `bring_up_to_date` and the next change. A project file's own diagnostics
  /// are those of a program with no image.
  [[nodiscard]] std::vector<Program*> all() const;
  /// Null for a TOML file that no program reads.
  [[nodiscard]] Program* program_of(const FileKey& key) const;
  [[nodiscard]] const std::string& library_root() const { return library_root_; }

 private:
  struct Project {
    /// Of the project file, when it was read.
    std::string text;
    ProgramRequest request;
    std::unique_ptr<Program> file{};
    /// Null if the file lists no sources.
    std::unique_ptr<Program> program{};
  };

  /// Not every editor tells of files that are not open, and each of these decides so much.
  void forget_changed_projects();
  /// Null if the document is under no project file.
  const Project* update_project_of(const Document& document);
  void update_lone_documents(const std::map<FileKey, const Project*>& projects);
  std::unique_ptr<Program> analyse_alone(const Document& document, const Project* project);

  Documents& documents_;
  std::string library_root_;
  /// By the key of the project file, and of the document.
  std::map<FileKey, Project> projects_;
  std::map<FileKey, std::unique_ptr<Program>> alone_;
};

}  // namespace asmkit::lsp
