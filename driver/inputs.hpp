#pragma once

#include <set>

#include "driver/targets.hpp"
#include "driver/workspace.hpp"
#include "link/linker.hpp"
#include "object/board_file.hpp"

namespace asmkit {

/// What `load_board` found.
struct LoadedBoard {
  std::string path{};
  BoardFile file{};
  /// The library's bus constants that -D gave, and the board therefore does not.
  std::set<std::string_view> overridden{};
};

struct InputOptions {
  /// Null: that of the objects, or else the default.
  const Target* target = nullptr;
  std::vector<std::string> include_directories{};
  AssembleOptions assemble{};
  bool accept_sources = true;
  /// As given to -l, and the folders to look for them in.
  std::vector<std::string> libraries{};
  std::vector<std::string> library_directories{};
  /// See `SearchPath`.
  bool missing_is_empty = false;
  std::optional<LoadedBoard> board{};
};

/// What a program is made from, and how. The requests to build, analyse and run all have this.
struct ProgramRequest {
  /// Sources, objects and archives.
  std::vector<std::string> paths{};
  InputOptions input{};
  LinkOptions link{};
  DiagnosticOptions diagnostics{};
  /// Empty for none. `load_board` reads it.
  std::string board_path{};

  /// The default board, unless `load_board` has read another.
  [[nodiscard]] Board board() const { return input.board ? input.board->file.board : Board{}; }
};

struct InputFile {
  std::string path;
  std::string content;
};

/// Turns sources, objects and archives into what the linker takes. A bad file gives an error, and the others
/// are still read.
class Inputs {
 public:
  /// If `names` is not null, the names in the sources are added to it.
  Inputs(Workspace workspace, const InputOptions& options, Sources& sources, Diagnostics& diagnostics,
         NameIndex* names = nullptr)
      : workspace_(std::move(workspace)),
        options_(options),
        sources_(sources),
        diagnostics_(diagnostics),
        names_(names),
        target_(options.target) {}

  /// Reads these files, and the libraries of the options.
  void read(std::span<const std::string> paths);
  /// For files that are read already.
  void take(std::vector<InputFile> files);

  /// False if a file gave no object, so that linking the rest would only add misleading errors.
  [[nodiscard]] bool complete() const { return complete_; }
  [[nodiscard]] const Target& target() const { return target_ != nullptr ? *target_ : all_targets()[0]; }
  [[nodiscard]] std::span<const Object> objects() const { return objects_; }
  /// The files that were named, with the libraries.
  [[nodiscard]] const std::vector<std::string>& named() const { return named_; }
  /// The files that those led to: includes, and the members of thin archives. Also the board file.
  [[nodiscard]] std::vector<std::string> included() const;
  /// The files that the objects among the inputs were made from, by `%incbin`.
  [[nodiscard]] const std::vector<std::string>& embedded() const { return embedded_; }
  /// An `%include` or the like named a file that is nowhere.
  [[nodiscard]] bool missed_a_file() const { return loader_ && loader_->missed_a_file(); }
  /// Whether `path` could be an input that an error kept us from reading.
  [[nodiscard]] bool may_have_overlooked(const std::string& path) const;

  /// After errors the image is not to be run, but its debug information is still of use. Nothing unless the
  /// inputs are complete. A `%max_cycles` that may not hold is an error too. Throws Failure.
  [[nodiscard]] std::optional<Image> link(LinkOptions options) const;
  /// Gives the checker's warnings to `diagnostics`. The result is empty if the target has no checker.
  CheckResult check(const Image& image, Diagnostics& diagnostics,
                    WantStacks want_stacks = WantStacks::No) const;
  /// Empty if the target's cycles are not counted.
  [[nodiscard]] std::vector<RoutineTiming> time_routines(const Image& image) const;

 private:
  /// A source, and the index of what it gave in `objects_`.
  struct Assembled {
    FileId source;
    std::size_t object;
  };

  void try_file(const std::function<void()>& work);
  void check_target(const Object& object);
  void take_archive(InputFile& file);
  std::optional<Object> assemble(FileId id, const std::string& path);
  [[nodiscard]] bool has_cycle_bounds() const;
  void assemble_again_with_lines(std::span<const Assembled> assembled);
  [[nodiscard]] bool quotes_an_unread_file(FileId source) const;

  Workspace workspace_;
  const InputOptions& options_;
  Sources& sources_;
  Diagnostics& diagnostics_;
  NameIndex* names_;
  const Target* target_;
  std::optional<FileLoader> loader_;
  std::vector<std::string> named_;
  std::vector<std::string> thin_members_;
  std::vector<std::string> embedded_;
  std::vector<Object> objects_;
  std::vector<Archive> archives_;
  /// The sources whose assembly gave errors, and the files that they included.
  std::vector<FileId> faulty_sources_;
  bool complete_ = true;
  bool took_stored_file_ = false;
};

/// Whether `text` may be one of `AssembleOptions::defines`.
bool is_definition(std::string_view text);
/// What messages call the input at `path`.
std::string display_name(const std::string& path);
/// The limit on its size is that of a source, unless it is an object, archive or ELF image.
std::string read_input_file(FileSystem& files, const std::string& path);

}  // namespace asmkit
