#pragma once

#include "driver/targets.hpp"
#include "driver/workspace.hpp"
#include "link/linker.hpp"

namespace asmkit {

struct InputOptions {
  /// Null: that of the objects, or else the default.
  const Target* target = nullptr;
  std::vector<std::string> include_directories;
  AssembleOptions assemble;
  bool accept_sources = true;
};

struct InputFile {
  std::string path;
  std::string content;
};

/// Turns sources, objects and archives into what the linker takes.
class Inputs {
 public:
  Inputs(const Workspace& workspace, const InputOptions& options, Sources& sources, Diagnostics& diagnostics)
      : workspace_(workspace),
        options_(options),
        sources_(sources),
        diagnostics_(diagnostics),
        target_(options.target) {}

  void read(std::span<const std::string> paths);
  void take(std::vector<InputFile> files);

  /// False if a file gave no object, so that linking the rest would only add misleading errors.
  [[nodiscard]] bool complete() const { return complete_; }
  [[nodiscard]] const Target& target() const { return target_ != nullptr ? *target_ : all_targets()[0]; }
  /// The files that `%include` and `%incbin` read.
  [[nodiscard]] std::vector<std::string> included() const;
  [[nodiscard]] std::span<const Object> objects() const { return objects_; }

  /// Nothing if there is any error.
  [[nodiscard]] std::optional<Image> link(const LinkOptions& options) const;

  /// Gives the checker's warnings, and returns its table of stack depths. Empty if the target has no checker.
  std::string check(
      const Image& image) const;  // NOLINT(modernize-use-nodiscard): the warnings may be all that is wanted

 private:
  template <typename Work>
  void attempt(Work work);
  void check_target(const Object& object);
  std::optional<Object> assemble(InputFile& file);

  Workspace workspace_;
  const InputOptions& options_;
  Sources& sources_;
  Diagnostics& diagnostics_;
  const Target* target_;
  std::optional<FileLoader> loader_;
  std::vector<Object> objects_;
  std::vector<Archive> archives_;
  bool complete_ = true;
};

/// What messages call the input at `path`.
std::string display_name(const std::string& path);
/// The limit on its size is that of a source, unless it is an object, archive or ELF image.
std::string read_input_file(FileSystem& files, const std::string& path);

}  // namespace asmkit
