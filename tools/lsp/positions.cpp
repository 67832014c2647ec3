#include "tools/lsp/positions.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace asmkit::lsp {
namespace {

std::size_t octets_for_units(std::string_view line, std::uint32_t units) {
  std::size_t octets = 0;
  for (; octets < line.size() && utf16_units(line[octets]) <= units; ++octets)
    units -= utf16_units(line[octets]);
  return octets;
}

std::uint32_t read_count(const Json& json) {
  if (!json.is_number_unsigned())
    throw Refusal(RefusalCode::InvalidParams, "a line or character must be a whole number from 0 up");
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(json.get<std::uint64_t>(), UINT32_MAX));
}

}  // namespace

void to_json(Json& json, const Position& position) {
  json["line"] = position.line;
  json["character"] = position.character;
}

Position read_position(const Json& json) {
  return {read_count(json.at("line")), read_count(json.at("character"))};
}

std::size_t offset_in_raw_text(std::string_view text, Position position) {
  const auto end_of_line = [text](std::size_t from) {
    const auto is_line_end = [](char c) { return c == '\r' || c == '\n'; };
    return static_cast<std::size_t>(std::find_if(text.begin() + from, text.end(), is_line_end) -
                                    text.begin());
  };
  std::size_t start = 0;
  for (std::uint32_t line = 0; line < position.line; ++line) {
    const std::size_t end = end_of_line(start);
    if (end == text.size()) return end;
    start = end + (text.substr(end).starts_with("\r\n") ? 2 : 1);
  }
  return start + octets_for_units(text.substr(start, end_of_line(start) - start), position.character);
}

Span EditorFile::span_of(std::string_view part) const {
  const auto start = static_cast<std::uint32_t>(part.data() - source_->text().data());
  return {start, start + static_cast<std::uint32_t>(part.size())};
}

Span EditorFile::line_around(std::uint32_t offset) const {
  return span_of(source_->line_text(source_->line_of(offset)));
}

Position EditorFile::position(std::uint32_t offset) const {
  if (offset >= source_->text().size()) return {source_->line_count(), 0};
  const std::uint32_t line = source_->line_of(offset) - 1;
  const Span whole = line_around(offset);
  offset = std::min(offset, whole.end);
  if (line != counted_.line || offset < counted_offset_) {
    counted_offset_ = whole.start;
    counted_ = {line, 0};
  }
  for (; counted_offset_ < offset; ++counted_offset_)
    counted_.character += utf16_units(source_->text()[counted_offset_]);
  return {line, counted_.character + (line == 0 ? mark_units_ : 0)};
}

std::uint32_t EditorFile::offset(Position position) const {
  if (position.line >= source_->line_count()) return static_cast<std::uint32_t>(source_->text().size());
  if (position.line == 0) position.character -= std::min(position.character, mark_units_);
  const std::string_view line = source_->line_text(position.line + 1);
  return span_of(line.substr(0, octets_for_units(line, position.character))).end;
}

Json EditorFile::range(Span span) const {
  Json json;
  json["start"] = position(span.start);
  json["end"] = position(span.end);
  return json;
}

Json EditorFile::location(Span span) const { return {{"uri", uri_}, {"range", range(span)}}; }

Json EditorFile::edit(Span span, std::string_view new_text) const {
  return {{"range", range(span)}, {"newText", new_text}};
}

}  // namespace asmkit::lsp
