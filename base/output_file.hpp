#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/files.hpp"

namespace asmkit {

/// True for "-", devices and pipes: these are written to, and never replaced or removed.
bool is_stream(const std::string& path);

/// A file that takes its name only once it is whole. Every member throws Failure.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view content);
  void commit();

 private:
  [[noreturn]] void fail() const;
  /// Calls `create` with fresh names until one is not taken.
  template <typename Create>
  void take_temporary_name(Create create);

  std::string path_;
  /// Where a regular file ends up, after symbolic links. Empty for a stream.
  std::string destination_;
  std::string temporary_;
  FileDescriptor file_;
};

struct Output {
  std::string path;
  std::string content;
};

/// Writes outputs that belong together. The first is the one that a makefile names: it disappears before any
/// other changes and returns last, so no interruption leaves it beside a companion from another run.
void write_outputs(std::span<const Output> outputs);

/// Removes what an earlier run left at `path`, if that is a regular file.
void remove_output(const std::string& path);

/// Throws Failure if an output is one of the inputs, or the same file as another output.
void check_outputs_are_distinct(std::span<const std::string> outputs, std::span<const std::string> inputs);

}  // namespace asmkit
