#include "base/source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {

SourceFile::SourceFile(std::string name, std::string text, bool guessed_encoding,
                       std::vector<std::uint32_t> stray_returns)
    : name_(std::move(name)),
      text_(std::move(text)),
      guessed_encoding_(guessed_encoding),
      stray_returns_(std::move(stray_returns)) {}

const std::vector<std::uint32_t>& SourceFile::line_starts() const {
  if (line_starts_.empty()) {
    line_starts_.push_back(0);
    for (std::size_t at = text_.find('\n'); at != std::string::npos && at + 1 < text_.size();
         at = text_.find('\n', at + 1)) {
      line_starts_.push_back(static_cast<std::uint32_t>(at + 1));
    }
  }
  return line_starts_;
}

std::uint32_t SourceFile::line_of(std::uint32_t offset) const {
  const auto& starts = line_starts();
  return static_cast<std::uint32_t>(std::ranges::upper_bound(starts, offset) - starts.begin());
}

std::uint32_t SourceFile::line_count() const { return static_cast<std::uint32_t>(line_starts().size()); }

std::string_view SourceFile::line_text(std::uint32_t line) const {
  const auto& starts = line_starts();
  const std::size_t end = line < starts.size() ? starts[line] : text_.size();
  std::string_view found = text().substr(starts[line - 1], end - starts[line - 1]);
  if (found.ends_with('\n')) found.remove_suffix(1);
  return found;
}

FileId Sources::add_file(std::string name, std::string text, bool guessed_encoding,
                         std::vector<std::uint32_t> stray_returns) {
  files_.emplace_back(std::move(name), std::move(text), guessed_encoding, std::move(stray_returns));
  return static_cast<FileId>(files_.size() - 1);
}

OriginId Sources::add_origin(const Origin& origin) {
  origins_.push_back(origin);
  return static_cast<OriginId>(origins_.size() - 1);
}

std::string_view Sources::keep(std::string text) { return kept_.emplace_back(std::move(text)); }

std::size_t Sources::column(Location at) const {
  const char* start = file(at).line_text(line(at)).data();
  const char* here = file(at).text().data() + at.offset;
  return 1 + static_cast<std::size_t>(
                 std::count_if(start, here, [](char c) { return !is_utf8_continuation(c); }));
}

std::string Sources::describe(Location at) const {
  return fmt::format("{}:{}:{}", printable(file(at).name()), line(at), column(at));
}

Location Sources::outside_macros(Location at) const {
  Location outermost = at;
  for (; at.known(); at = origin(at.origin).parent) {
    if (origin(at.origin).kind == OriginKind::Macro) outermost = origin(at.origin).parent;
  }
  return outermost;
}

}  // namespace asmkit
