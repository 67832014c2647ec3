#pragma once

#include "base/source.hpp"
#include "tools/lsp/protocol.hpp"

// The toolchain counts octets of decoded text, which has LF line ends and no byte-order mark. The protocol
// counts lines, and UTF-16 units within a line, of the text as the editor has it.

namespace asmkit::lsp {

/// Both count from 0.
struct Position {
  std::uint32_t line = 0;
  std::uint32_t character = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): a false alarm on defaulted comparisons
  friend auto operator<=>(const Position&, const Position&) = default;
};

void to_json(Json& json, const Position& position);
/// Throws Refusal, or one of the JSON library's exceptions.
Position read_position(const Json& json);

/// Octets of decoded text.
struct Span {
  std::uint32_t start = 0;
  std::uint32_t end = 0;

  /// A cursor just after a word still means that word.
  [[nodiscard]] bool touches(std::uint32_t offset) const { return start <= offset && offset <= end; }
  // NOLINTNEXTLINE(modernize-use-nullptr): a false alarm on defaulted comparisons
  friend auto operator<=>(const Span&, const Span&) = default;
};

/// The offset of `position` in text with any line ends. Past the end of a line or the text, that end.
std::size_t offset_in_raw_text(std::string_view text, Position position);

/// A file as the toolchain read it, and as the editor knows it.
class EditorFile {
 public:
  /// `has_mark`: the editor's text begins with a byte-order mark, which counts as a character there.
  EditorFile(const SourceFile& source, std::string uri, bool has_mark)
      : source_(&source), uri_(std::move(uri)), mark_units_(has_mark ? 1 : 0) {}

  [[nodiscard]] const SourceFile& source() const { return *source_; }
  [[nodiscard]] const std::string& uri() const { return uri_; }
  [[nodiscard]] std::string_view text(Span span) const {
    return source_->text().substr(span.start, span.end - span.start);
  }
  /// `part` lies within the file's text.
  [[nodiscard]] Span span_of(std::string_view part) const;
  /// Without its line end.
  [[nodiscard]] Span line_around(std::uint32_t offset) const;

  [[nodiscard]] Position position(std::uint32_t offset) const;
  [[nodiscard]] std::uint32_t offset(Position position) const;
  [[nodiscard]] Json range(Span span) const;
  [[nodiscard]] Json location(Span span) const;
  [[nodiscard]] Json edit(Span span, std::string_view new_text) const;

 private:
  const SourceFile* source_;
  std::string uri_;
  std::uint32_t mark_units_;
  /// The last result of `position`. Counting on from there keeps the tokens of one long line linear.
  mutable std::uint32_t counted_offset_ = 0;
  mutable Position counted_;
};

}  // namespace asmkit::lsp
