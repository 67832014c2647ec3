#pragma once

#include <cstdint>
#include <deque>
#include <forward_list>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"

namespace asmkit {

enum class FileId : std::uint32_t {};
enum class OriginId : std::uint32_t { None };

/// A place in a source file, and through its origin how the assembler came to read it.
struct Location {
  OriginId origin = OriginId::None;
  std::uint32_t offset = 0;

  [[nodiscard]] bool known() const { return origin != OriginId::None; }
  // NOLINTNEXTLINE(modernize-use-nullptr): a false alarm on defaulted comparisons
  friend auto operator<=>(const Location&, const Location&) = default;
};

/// A stretch of one line of source.
struct SourceRange {
  SourceRange() = default;
  /// With no length, the range is the token that begins at `from`: see `Sources::text_of`.
  SourceRange(Location from, std::size_t octets = 0)
      : start(from), length(static_cast<std::uint32_t>(octets)) {}

  Location start;
  std::uint32_t length = 0;
};

/// The values are stored in objects.
enum class OriginKind : std::uint8_t { File, Include, Macro, Repeat };

/// One reading of a file, a macro's body or a repeat's turn. The same text has a new origin each time it is
/// read.
struct Origin {
  FileId file{};
  OriginKind kind = OriginKind::File;
  /// The `%include`, macro use or `%repeat` that led here.
  Location parent;
  /// Macro: the length of its name, which stands at `parent`. Repeat: the turn.
  std::uint32_t detail = 0;
};

/// In objects and ELF images this stands for the standard library's folder, wherever that is installed.
inline constexpr std::string_view library_mark = "<library>/";

class SourceFile {
 public:
  SourceFile(std::string name, std::string text, bool guessed_encoding,
             std::vector<std::uint32_t> stray_returns);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// The name for objects and ELF images to hold.
  [[nodiscard]] const std::string& stored_name() const {
    return library_name_.empty() ? name_ : library_name_;
  }
  /// It is part of the standard library, so a message should lead with the user's line instead.
  [[nodiscard]] bool in_library() const { return stored_name().starts_with(library_mark); }
  [[nodiscard]] std::string_view text() const { return text_; }
  [[nodiscard]] bool guessed_encoding() const { return guessed_encoding_; }
  /// See `DecodedText`.
  [[nodiscard]] const std::vector<std::uint32_t>& stray_returns() const { return stray_returns_; }

  /// Lines count from 1.
  [[nodiscard]] std::uint32_t line_of(std::uint32_t offset) const;
  [[nodiscard]] std::uint32_t line_count() const;
  [[nodiscard]] std::string_view line_text(std::uint32_t line) const;

 private:
  friend class Sources;
  const std::vector<std::uint32_t>& line_starts() const;

  std::string name_;
  std::string library_name_;
  std::string text_;
  bool guessed_encoding_;
  std::vector<std::uint32_t> stray_returns_;
  mutable std::vector<std::uint32_t> line_starts_;  // built on first use: a clean build never needs it
};

/// Owns all text of a run. Names in objects and images are views into it, so it must outlive them.
class Sources {
 public:
  Sources() = default;
  Sources(const Sources&) = delete;
  Sources& operator=(const Sources&) = delete;
  /// The text stays where it is, so views into it remain good.
  Sources(Sources&&) = default;  // NOLINT(performance-noexcept-move-constructor): a deque's may allocate

  FileId add_file(std::string name, std::string text, bool guessed_encoding = false,
                  std::vector<std::uint32_t> stray_returns = {});
  /// `name` is the file's path within the library's folder, such as "core0/std.s".
  void mark_as_library(FileId file, std::string_view name);
  OriginId add_origin(const Origin& origin);
  /// Keeps text that stands in no source file.
  std::string_view keep(std::string text);
  /// The same, in less time and room if the texts are many and short.
  std::string_view keep_copy(std::string_view text);

  [[nodiscard]] const SourceFile& file(FileId id) const { return files_[index_of(id)]; }
  [[nodiscard]] const Origin& origin(OriginId id) const { return origins_[index_of(id)]; }
  [[nodiscard]] FileId file_id(Location at) const { return origin(at.origin).file; }
  [[nodiscard]] const SourceFile& file(Location at) const { return file(file_id(at)); }
  [[nodiscard]] std::uint32_t line(Location at) const { return file(at).line_of(at.offset); }
  /// Counts code points, from 1.
  [[nodiscard]] std::size_t column(Location at) const;
  /// Ends with its line at the latest. Empty at the end of a line.
  [[nodiscard]] std::string_view text_of(SourceRange range) const;
  /// "file:line:column".
  [[nodiscard]] std::string describe(Location at) const;
  /// The outermost macro use that led to `at`, or `at` itself: the line that its author would point to.
  [[nodiscard]] Location outside_macros(Location at) const;
  /// For a place inside one of the library's macros, the line that uses that macro; otherwise `at` itself.
  [[nodiscard]] Location outside_library(Location at) const;

 private:
  std::deque<SourceFile> files_;
  std::deque<Origin> origins_{Origin{}};
  std::deque<std::string> kept_;
  /// For `keep_copy`, newest first.
  std::forward_list<std::string> pages_;
};

}  // namespace asmkit
