#include <algorithm>
#include <array>

#include "tools/lsp/names.hpp"
#include "tools/lsp/requests.hpp"

namespace asmkit::lsp {
namespace {

/// All are standard names, for which editors have colours.
constexpr auto token_types =
    std::to_array<std::string_view>({"comment", "string", "number", "keyword", "modifier", "type", "function",
                                     "variable", "parameter", "enumMember", "macro"});
constexpr auto token_modifiers = std::to_array<std::string_view>({"definition", "defaultLibrary"});
constexpr std::uint32_t definition_bit = 1;
constexpr std::uint32_t default_library_bit = 2;

std::string_view type_of(Vocabulary::Kind kind) {
  switch (kind) {
    case Vocabulary::Kind::Instruction: return "keyword";
    case Vocabulary::Kind::Keyword: return "modifier";
    case Vocabulary::Kind::Type: return "type";
    case Vocabulary::Kind::Variable: return "variable";
    default: return "function";
  }
}

std::string_view type_of(const Token& token) {
  switch (token.kind) {
    case Token::Kind::Comment: return "comment";
    case Token::Kind::String: return "string";
    case Token::Kind::Number: return "number";
    case Token::Kind::Name: return look_of(token.mention->name->kind).token_type;
    default: return type_of(token.entry->kind);
  }
}

std::uint32_t modifiers_of(const Token& token, const Sources& sources) {
  if (token.entry != nullptr) return token.entry->is_name() ? default_library_bit : 0;
  if (token.mention == nullptr) return 0;
  const std::optional<SourceRange>& defined = token.mention->name->definition;
  const bool from_library = defined && sources.file(defined->start).in_library();
  return (token.mention->is_definition ? definition_bit : 0) | (from_library ? default_library_bit : 0);
}

}  // namespace

Json semantic_token_legend() { return {{"tokenTypes", token_types}, {"tokenModifiers", token_modifiers}}; }

Json semantic_tokens(const Query& query) {
  std::vector<std::uint32_t> data;
  Position last;
  for (const Token& token : query.tokens()) {
    const Position start = query.file.text.position(token.span.start);
    const Position end = query.file.text.position(token.span.end);
    const auto type = std::ranges::find(token_types, type_of(token)) - token_types.begin();
    data.insert(data.end(),
                {start.line - last.line, start.character - (start.line == last.line ? last.character : 0),
                 end.character - start.character, static_cast<std::uint32_t>(type),
                 modifiers_of(token, query.program.sources())});
    last = start;
  }
  Json result;
  result["data"] = data;
  return result;
}

}  // namespace asmkit::lsp
