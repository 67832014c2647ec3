#pragma once

#include <map>
#include <set>
#include <vector>

#include "base/file_system.hpp"

namespace asmkit {

/// What a run means to write, which decides what it may replace.
enum class OutputKind : std::uint8_t {
  Object,
  Image,
  /// A map, listing, depfile, trace or the like.
  Report,
  /// A disassembly, which alone may be named like a source.
  Source,
};

enum class NamedBy : bool {
  /// Worked out from another name, or asked for by a source. A failed run never removes it.
  Program,
  CommandLine,
};

/// The one guard between any run and the user's files. A run reads and writes through it, so it knows every
/// input. It lets the run write only the outputs that were claimed, and checks each against the inputs.
class FileGuard final : public FileSystem {
 public:
  explicit FileGuard(FileSystem& files) : files_(files) {}

  /// Counts `path` as an input, even if the run never comes to read it.
  void protect(const std::string& path);
  /// Announces an output. Throws Failure if it is an input or another output, or looks like a slip on the
  /// command line that would destroy a file of another kind. An empty path is no output.
  void claim(const std::string& path, OutputKind kind, NamedBy named_by = NamedBy::CommandLine);
  /// Throws Failure if an output has been read since it was claimed.
  void check() const;

  /// Writes outputs that belong together. The first is the one that a makefile names: it disappears before
  /// any other changes and returns last, so no interruption leaves it beside a companion from another run.
  void write(std::span<const Output> outputs);
  /// For a failed run, after `check`: removes the old outputs that the command line named, so that no one
  /// takes them for new. One stays if it `may_be_input`, because an error kept the run from reading all that
  /// it would have.
  void remove_old_outputs(const std::function<bool(const std::string& path)>& may_be_input);
  /// At most `octets` from the start of a regular file, which does not make it an input. Otherwise empty.
  [[nodiscard]] std::string peek(const std::string& path, std::size_t octets) const;

  [[nodiscard]] FileStatus status(const std::string& path) const override { return files_.status(path); }
  std::unique_ptr<InputStream> open(const std::string& path) override;
  std::unique_ptr<OutputFile> create(const std::string& path) override;
  void remove(const std::string& path) override;
  [[nodiscard]] std::vector<std::string> folders_in(const std::string& path) const override {
    return files_.folders_in(path);
  }
  [[nodiscard]] std::vector<std::string> names_in(const std::string& path) const override {
    return files_.names_in(path);
  }
  [[nodiscard]] std::string absolute(const std::string& path) const override { return files_.absolute(path); }
  [[nodiscard]] std::string canonical(const std::string& path) const override {
    return files_.canonical(path);
  }
  [[nodiscard]] std::string with_slashes(std::string path) const override {
    return files_.with_slashes(std::move(path));
  }

 private:
  struct Claim {
    OutputKind kind;
    NamedBy named_by;
  };

  [[nodiscard]] bool is_input(const std::string& path) const;
  void refuse_if_input(const std::string& path) const;
  void refuse_if_of_another_kind(const std::string& path, OutputKind kind) const;

  FileSystem& files_;
  std::set<FileIdentity> inputs_;
  std::map<std::string, Claim> claims_;
  /// The canonical path of each claimed file.
  std::set<std::string> places_;
};

bool has_source_extension(std::string_view path);

}  // namespace asmkit
