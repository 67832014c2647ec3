#pragma once

#include <map>
#include <set>

#include "base/file_system.hpp"

namespace asmkit::lsp {

/// The canonical path of a file, which is the same however a source or the editor spells it.
using FileKey = std::string;

/// A file that is open in the editor, saved or not.
struct Document {
  /// As the editor spelled it.
  std::string uri;
  /// Made up, if the document is no file.
  std::string path;
  bool is_file = true;
  /// What the editor takes its language for.
  std::string language{};
  std::int64_t version = 0;
  std::string text{};

  [[nodiscard]] bool has_byte_order_mark() const { return text.starts_with("\xEF\xBB\xBF"); }
};

/// The disk, with the open documents in place of their files. Nothing can be written through it.
class Documents final : public FileSystem {
 public:
  explicit Documents(FileSystem& disk) : disk_(disk) {}

  /// Opens it with no text.
  Document& add(const std::string& uri);
  void close(const FileKey& key) { open_.erase(key); }
  [[nodiscard]] FileKey key_of_uri(const std::string& uri) const;
  /// Null if it is not open.
  [[nodiscard]] Document* find(const FileKey& key);
  [[nodiscard]] const std::map<FileKey, Document>& all() const { return open_; }
  /// The files that have been read since the last call.
  std::set<FileKey> take_files_read();

  [[nodiscard]] FileStatus status(const std::string& path) const override;
  std::unique_ptr<InputStream> open(const std::string& path) override;
  std::unique_ptr<OutputFile> create(const std::string& path) override;
  void remove(const std::string& /*path*/) override {}
  [[nodiscard]] std::vector<std::string> folders_in(const std::string& path) const override {
    return disk_.folders_in(path);
  }
  [[nodiscard]] std::vector<std::string> names_in(const std::string& path) const override {
    return disk_.names_in(path);
  }
  [[nodiscard]] std::string absolute(const std::string& path) const override { return disk_.absolute(path); }
  [[nodiscard]] std::string canonical(const std::string& path) const override {
    return disk_.canonical(path);
  }
  [[nodiscard]] std::string with_slashes(std::string path) const override {
    return disk_.with_slashes(std::move(path));
  }

 private:
  FileSystem& disk_;
  std::map<FileKey, Document> open_;
  std::set<FileKey> read_;
};

}  // namespace asmkit::lsp
