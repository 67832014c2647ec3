#include <algorithm>
#include <functional>

#include "asm/chip32/grammar.hpp"
#include "asm/chip32/pass.hpp"

// A statement is often parsed from a copy, in which blanks are tidied and each `{name}` is replaced. Error
// messages and the name index need places in the source, so the functions here find a part of the copy again.

namespace asmkit::chip32 {
namespace {

bool is_space_or_tab(char c) { return c == ' ' || c == '\t'; }

std::string without_blanks(std::string_view text) {
  std::string kept(text);
  std::erase_if(kept, is_space_or_tab);
  return kept;
}

bool lies_within(std::string_view part, std::string_view whole) {
  constexpr std::less_equal<> not_after;
  return not_after(whole.data(), part.data()) &&
         not_after(part.data() + part.size(), whole.data() + whole.size());
}

/// Like `substr`, but `first` and `count` do not count blanks.
std::string_view substr_ignoring_blanks(std::string_view text, std::size_t first, std::size_t count) {
  std::size_t start = 0;
  for (; start < text.size() && (first > 0 || is_space_or_tab(text[start])); ++start)
    first -= is_space_or_tab(text[start]) ? 0 : 1;
  std::size_t end = start;
  for (; end < text.size() && count > 0; ++end) count -= is_space_or_tab(text[end]) ? 0 : 1;
  return text.substr(start, end - start);
}

/// The part of `written` that became `part` of `copy`, if no more than `{#}` was replaced in it.
std::optional<std::string_view> trace_back(std::string_view part, std::string_view copy,
                                           std::string_view written) {
  const auto position = static_cast<std::size_t>(part.data() - copy.data());
  const std::string before = without_blanks(copy.substr(0, position));
  const std::string after = without_blanks(copy.substr(position + part.size()));
  const std::string wanted = without_blanks(part);
  const std::string all = without_blanks(written);
  if (all.starts_with(before + wanted)) return substr_ignoring_blanks(written, before.size(), wanted.size());
  if (all.ends_with(wanted + after))
    return substr_ignoring_blanks(written, all.size() - after.size() - wanted.size(), wanted.size());
  if (all.size() > before.size() + after.size() && all.starts_with(before) && all.ends_with(after)) {
    const std::string_view between =
        substr_ignoring_blanks(written, before.size(), all.size() - before.size() - after.size());
    if (std::ranges::count(between, '{') == 1 && between.find("{#}") != std::string_view::npos)
      return between;
  }
  return std::nullopt;
}

std::optional<std::string_view> find_whole_name(std::string_view text, std::string_view name) {
  while (!text.empty()) {
    const std::string_view each = lexical::prefix<grammar::Name>(text);
    if (!each.empty() && each == name) return each;
    text.remove_prefix(std::max<std::size_t>(each.size(), 1));
  }
  return std::nullopt;
}

std::string_view written_statement(const Sources& sources, Location at) {
  return trim(lexical::prefix<grammar::RawStatement>(sources.file(at).text().substr(at.offset)));
}

/// `part` lies in the text of the file that `statement` is in.
SourceRange range_in_file(const Sources& sources, Location statement, std::string_view part) {
  const auto offset = static_cast<std::uint32_t>(part.data() - sources.file(statement).text().data());
  return {{statement.origin, offset}, part.size()};
}

std::string_view last_part_of(std::string_view name) { return name.substr(name.rfind('.') + 1); }

}  // namespace

SourceRange Pass::whole_statement() const {
  return {at_, at_.known() ? written_statement(job_.sources, at_).size() : 0};
}

std::optional<SourceRange> Pass::find_in_statement(std::string_view part) const {
  if (!at_.known()) return std::nullopt;
  if (lies_within(text_, job_.sources.file(at_).text()) && lies_within(part, text_))
    return range_in_file(job_.sources, at_, part);
  const std::string_view written = written_statement(job_.sources, at_);
  std::optional<std::string_view> found;
  if (lies_within(part, text_)) found = trace_back(part, text_, written);
  if (!found) found = find_whole_name(written, part);
  return found ? std::optional(range_in_file(job_.sources, at_, *found)) : std::nullopt;
}

SourceRange Pass::locate(std::string_view part) const {
  const std::optional<SourceRange> found = find_in_statement(part);
  if (found) return *found;
  if (!at_.known() || !lies_within(part, text_) || part.size() == text_.size()) return whole_statement();
  // It came out of a `{name}`, or stands between two.
  const std::string_view written = written_statement(job_.sources, at_);
  const std::size_t first = written.find('{');
  const std::size_t end = written.rfind('}');
  if (end == std::string_view::npos || first > end) return whole_statement();
  return range_in_file(job_.sources, at_, written.substr(first, end - first + 1));
}

std::optional<SourceRange> Pass::find_name(std::string_view name) const {
  const Sources& sources = job_.sources;
  std::optional<SourceRange> found = find_in_statement(name);
  // Otherwise it came through a parameter, and is written in a call.
  for (Location call = sources.origin(at_.origin).parent; !found && call.known();
       call = sources.origin(call.origin).parent) {
    const std::string_view written = written_statement(sources, call);
    if (const auto argument =
            find_whole_name(written.substr(std::min(written.find('('), written.size())), name))
      found = range_in_file(sources, call, *argument);
  }
  if (!found) return std::nullopt;
  return range_in_file(sources, found->start, last_part_of(sources.text_of(*found)));
}

void Pass::record_definition(NameKind kind, std::string_view name, std::size_t id,
                             std::optional<std::int64_t> number) {
  if (!recording()) return;
  if (const auto at = find_name(name))
    program_.recorder.define({kind, std::string(last_part_of(name)), id}, *at).value = number;
}

void Pass::record_reference(NameKind kind, std::string_view name, std::size_t id) {
  if (!recording()) return;
  const NameRecorder::Key key{kind, std::string(last_part_of(name)), id};
  const bool is_parameter = kind == NameKind::Variable && program_.recorder.find(key) == nullptr;
  if (const auto at = is_parameter ? std::nullopt : find_name(name)) program_.recorder.refer(key, *at);
}

void Pass::record_replacement(std::string_view name, std::size_t id) {
  const NameRecorder::Key key{NameKind::Constant, std::string(last_part_of(name)), id};
  if (program_.recorder.find(key) == nullptr) return;  // a parameter
  const std::string_view written = written_statement(job_.sources, at_);
  for (const std::string_view before : {"{", "{defined "}) {
    const std::string start = std::string(before).append(name);
    for (std::size_t at = written.find(start); at != std::string_view::npos;
         at = written.find(start, at + 1)) {
      const std::string_view used = lexical::prefix<grammar::Name>(written.substr(at + before.size()));
      if (used == name && !written.substr(at + start.size()).starts_with('{'))
        program_.recorder.refer(key, range_in_file(job_.sources, at_, last_part_of(used)));
    }
  }
}

}  // namespace asmkit::chip32
