#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "asm/file_loader.hpp"
#include "asm/name_index.hpp"
#include "base/diagnostics.hpp"
#include "object/object.hpp"

namespace asmkit {

struct AssembleOptions {
  /// As given to -D: `NAME` or `NAME=VALUE`.
  std::vector<std::string> defines;
  /// Object files, relaxation and debug information need lines; a plain build is faster without them.
  bool record_lines = true;
  /// Assemble the `%test` blocks too. Such an object can be linked, but not stored.
  bool tests = false;
  /// Is given the text that a source prints while it is assembled. If it is not set, the text is dropped.
  std::function<void(std::string_view)> print{};

  // For a language that has text names as well as constants, and is one source with its includes.
  /// Each name with its text. They are no constants.
  std::vector<std::pair<std::string, std::string>> text_names{};
  bool defines_are_text_too = true;
  /// Files that are read as if the source included them at its end.
  std::vector<std::string> appended_sources{};
};

/// The name and the value of one of `AssembleOptions::defines`.
inline std::pair<std::string_view, std::string_view> split_definition(std::string_view definition) {
  const std::size_t equals = definition.find('=');
  return {definition.substr(0, equals),
          equals == std::string_view::npos ? "1" : definition.substr(equals + 1)};
}

/// One source file to be assembled, and all that its assembler may use.
struct AssembleJob {
  const Isa& isa;
  FileId file;
  const AssembleOptions& options;
  Sources& sources;
  FileLoader& loader;
  Diagnostics& diagnostics;
  /// If not null, the assembler adds the names of this source to it.
  NameIndex* names = nullptr;
};

/// Warns if `text`, whose characters become cells, is not ASCII and its file's encoding was guessed.
void warn_if_encoding_matters(const AssembleJob& job, std::string_view text, Location at);

/// After errors there is still an object, so that the linker can add its own. There is none only if
/// the source passes a limit, has too many errors, or is not in the target's language at all.
using AssembleFunction = std::optional<Object> (*)(const AssembleJob& job);

}  // namespace asmkit
