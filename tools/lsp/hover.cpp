#include <fmt/format.h>

#include <algorithm>

#include "tools/lsp/names.hpp"
#include "tools/lsp/requests.hpp"
#include "tools/lsp/stacks.hpp"

namespace asmkit::lsp {
namespace {

/// A name that a macro or several sources define can have any number of meanings.
constexpr std::size_t most_meanings = 4;
constexpr std::uint32_t most_comment_lines = 12;
constexpr std::size_t longest_quoted_line = 200;

/// The symbols that a definition gave: one for each use, if it is in a macro.
std::vector<const ImageSymbol*> symbols_of(Program& program, const Name& name) {
  std::vector<const ImageSymbol*> symbols;
  const std::optional<Place> defined = name.definition ? program.place(*name.definition) : std::nullopt;
  if (!defined || name.kind == NameKind::Constant || name.kind == NameKind::Macro) return symbols;
  // A symbol is placed at its token or statement, and may have a package or a type in its name.
  const Span before{defined->file->text.line_around(defined->span.start).start, defined->span.start};
  std::uint32_t nearest = 0;
  for (const PlacedLabel& label : program.labels_in(*defined->file)) {
    if (!before.touches(label.offset) ||
        to_lower(label.symbol->name).find(to_lower(name.spelling)) == std::string::npos)
      continue;
    if (std::exchange(nearest, label.offset) != label.offset) symbols.clear();
    symbols.push_back(label.symbol);
  }
  return symbols;
}

std::optional<Address> address_of_next_instruction(Program& program, const Name& name) {
  const std::optional<Place> defined = name.definition ? program.place(*name.definition) : std::nullopt;
  if (!defined || !name.marks_next_instruction) return std::nullopt;
  const std::span<const PlacedInstruction> all = program.instructions_in(*defined->file);
  const auto next = std::ranges::lower_bound(all, defined->span.end, {}, &PlacedInstruction::offset);
  return next == all.end() ? std::nullopt : std::optional(next->address);
}

std::string describe_symbol(const Program& program, const ImageSymbol& symbol) {
  std::string text =
      fmt::format("{} address 0x{:04X}", name_of(symbol.memory), symbol.address[symbol.memory]);
  const std::string routine =
      symbol.memory == Memory::Program ? size_and_cycles(program, symbol.address.program) : "";
  return routine.empty() ? text : text + "; " + routine;
}

std::string describe_value(const Name& name, std::int64_t value) {
  if (name.kind == NameKind::Label) return fmt::format("program address 0x{:04X}", value);
  return value < 0 ? std::to_string(value) : fmt::format("{0} (0x{0:X})", value);
}

/// A line for each address or value.
std::string meanings_of(Program& program, std::span<const Name* const> names) {
  std::vector<std::string> lines;
  const auto add = [&lines](const Name& name, const std::string& meaning) {
    const std::string line = fmt::format("{} {}{}{}", look_of(name.kind).noun, name.spelling,
                                         meaning.empty() ? "" : ": ", meaning);
    if (lines.size() <= most_meanings && std::ranges::count(lines, line) == 0) lines.push_back(line);
  };
  for (const Name* name : names.first(std::min(names.size(), most_meanings + 1))) {
    for (const ImageSymbol* symbol : symbols_of(program, *name))
      add(*name, describe_symbol(program, *symbol));
    if (const std::optional<Address> address = address_of_next_instruction(program, *name))
      add(*name, describe_value(*name, static_cast<std::int64_t>(*address)));
    if (name->value) add(*name, describe_value(*name, *name->value));
  }
  if (lines.empty()) add(*names[0], "");
  if (lines.size() > most_meanings) lines.back() = "and more";
  return joined(lines, "\n", std::identity{});
}

/// The line that defines it, after the comment lines just above that.
std::string quote_definition(const Query& query, const Name& name) {
  if (!name.definition) return "";
  const SourceFile& source = query.program.sources().file(name.definition->start);
  const auto is_comment = [&](std::uint32_t line) {
    return std::ranges::any_of(query.lexicon.vocabulary().comment_marks, [&](std::string_view mark) {
      return trim(source.line_text(line)).starts_with(mark);
    });
  };
  const std::uint32_t last = source.line_of(name.definition->start.offset);
  std::uint32_t first = last;
  while (first > 1 && last - first < most_comment_lines && is_comment(first - 1)) --first;
  std::string text;
  for (std::uint32_t line = first; line <= last; ++line)
    text.append(trim(source.line_text(line)).substr(0, longest_quoted_line)).append(line < last ? "\n" : "");
  return text;
}

/// The stack around the token that the cursor is in or follows on its line.
std::string stack_around_cursor(const Query& query) {
  const std::span<const PlacedInstruction> all = query.program.instructions_in(query.file);
  const std::uint32_t cursor = query.cursor();
  const Span line = query.file.text.line_around(cursor);
  const auto end = std::ranges::upper_bound(all, cursor, {}, &PlacedInstruction::offset);
  const bool past_the_text = cursor > line.end;
  if (past_the_text || end == all.begin() || std::prev(end)->offset < line.start) return "";
  // A token of a `%repeat` has its instructions once for each turn. Those of the last turn are shown.
  auto first = std::prev(end);
  while (first != all.begin() && std::prev(first)->offset == first->offset &&
         std::prev(first)->reading == first->reading)
    --first;

  const StackPictures pictures(query.program);
  const std::string before = pictures.before(first->address);
  const std::string after = pictures.after(std::prev(end)->address);
  return before.empty() || after.empty() ? ""
                                         : fmt::format("stack before: {}\nstack after:  {}", before, after);
}

/// The fence is longer than any run of backticks in `text`, so none of it is read as Markdown.
std::string fenced(const std::string& text) {
  std::size_t length = 3;
  std::size_t run = 0;
  for (const char c : text) {
    run = c == '`' ? run + 1 : 0;
    length = std::max(length, run + 1);
  }
  return fmt::format("{0}\n{1}\n{0}", std::string(length, '`'), text);
}

}  // namespace

Json hover(const Query& query) {
  const std::optional<Token> token = query.token_at_cursor();
  if (token && token->kind == Token::Kind::Comment) return nullptr;
  std::vector<std::string> parts;
  if (token && token->entry != nullptr) parts.push_back(token->entry->reference);
  if (token && token->mention != nullptr && token->entry == nullptr) {
    parts.push_back(meanings_of(query.program, names_at(query.program, query.file, token->span)));
    parts.push_back(quote_definition(query, *token->mention->name));
  }
  parts.push_back(stack_around_cursor(query));
  std::erase(parts, "");
  if (parts.empty()) return nullptr;

  const std::string text =
      query.markdown ? joined(parts, "\n\n", fenced) : joined(parts, "\n\n", std::identity{});
  Json result = {{"contents", {{"kind", query.markdown ? "markdown" : "plaintext"}, {"value", text}}}};
  if (token) result["range"] = query.file.text.range(token->span);
  return result;
}

}  // namespace asmkit::lsp
