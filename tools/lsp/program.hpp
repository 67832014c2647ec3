#pragma once

#include <map>
#include <span>

#include "driver/analyse.hpp"
#include "tools/lsp/documents.hpp"
#include "tools/lsp/positions.hpp"

namespace asmkit::lsp {

/// One place that names something.
struct Mention {
  Span span;
  const Name* name = nullptr;
  bool is_definition = false;
};

/// An instruction, at the token that its author wrote: for one that comes from a macro, the macro's use.
struct PlacedInstruction {
  std::uint32_t offset = 0;
  /// Tells apart the turns of a `%repeat`.
  OriginId reading = OriginId::None;
  Address address = 0;
};

struct PlacedLabel {
  std::uint32_t offset = 0;
  const ImageSymbol* symbol = nullptr;
};

/// A file that a program was made from.
struct ProgramFile {
  EditorFile text;
  /// All in the order of the text. They are filled late, so read them through `Program`.
  std::vector<Mention> mentions{};
  std::vector<PlacedInstruction> instructions{};
  std::vector<PlacedLabel> labels{};
};

/// Where a `SourceRange` lies.
struct Place {
  const ProgramFile* file = nullptr;
  Span span;
};

/// One analysis, arranged by file. It is to be dropped when one of the files that it read changes.
class Program {
 public:
  /// `root` is the project file, or the source that stands alone.
  static std::unique_ptr<Program> analysed(Documents& documents, const std::string& library_root,
                                           const std::string& root, ProgramRequest request);
  /// Takes the files that `documents` has read for those of `analysis`.
  Program(Documents& documents, const std::string& root, Analysis analysis);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  [[nodiscard]] const Analysis& analysis() const { return analysis_; }
  [[nodiscard]] const Sources& sources() const { return analysis_.sources; }
  /// Empty if there is no image.
  [[nodiscard]] const DebugInfo& debug() const {
    return analysis_.image ? analysis_.image->debug : no_debug_;
  }
  [[nodiscard]] const std::string& root() const { return root_; }
  [[nodiscard]] const ProgramRequest& request() const { return request_; }
  [[nodiscard]] const std::set<FileKey>& files_read() const { return read_; }

  /// `key` is that of an open document.
  const ProgramFile& file(const FileKey& key);
  /// Nothing if it is in no file, as the text of a -D is not.
  std::optional<Place> place(SourceRange range);
  /// All that hold a name, and perhaps others.
  const std::map<FileKey, ProgramFile>& files();
  std::span<const Mention> mentions_in(const ProgramFile& file);
  std::span<const PlacedInstruction> instructions_in(const ProgramFile& file);
  std::span<const PlacedLabel> labels_in(const ProgramFile& file);

 private:
  ProgramFile* file_of(Location at);
  ProgramFile& add_file(const FileKey& key, const SourceFile& source);
  void index_names();
  void index_image();

  Documents& documents_;
  std::string root_;
  ProgramRequest request_;
  Analysis analysis_;
  DebugInfo no_debug_;
  std::set<FileKey> read_;
  std::map<FileKey, ProgramFile> files_;
  std::map<FileId, ProgramFile*> by_id_;
  /// The text of the documents to which nothing in the analysis has led.
  Sources other_texts_;
  // Diagnostics need neither index, so each is made when it is first used.
  bool names_indexed_ = false;
  bool image_indexed_ = false;
};

}  // namespace asmkit::lsp
