#pragma once

#include "tools/lsp/lexicon.hpp"
#include "tools/lsp/programs.hpp"

// The answers to the requests about a document. Each may throw Refusal, or one of the JSON library's
// exceptions if the parameters are not as the protocol has them.

namespace asmkit::lsp {

struct Query {
  const Json& parameters;
  Documents& documents;
  Programs& programs;
  Program& program;
  const ProgramFile& file;
  const Lexicon& lexicon;
  /// The editor shows Markdown in a hover.
  bool markdown = false;

  [[nodiscard]] std::uint32_t cursor() const {
    return file.text.offset(read_position(parameters.at("position")));
  }
  [[nodiscard]] Span range() const {
    const Json& range = parameters.at("range");
    return {file.text.offset(read_position(range.at("start"))),
            file.text.offset(read_position(range.at("end")))};
  }
  [[nodiscard]] std::vector<Token> tokens() const {
    return tokens_of(file.text.source().text(), program.mentions_in(file), lexicon);
  }
  /// The token that the cursor is in, or else the one that it follows at once.
  [[nodiscard]] std::optional<Token> token_at_cursor() const;
};

Json definition(const Query& query);
Json references(const Query& query);
Json highlights(const Query& query);
Json document_symbols(const Query& query);
Json workspace_symbols(const Programs& programs, const std::string& wanted);
Json prepare_rename(const Query& query);
Json rename(const Query& query);
Json hover(const Query& query);
Json inlay_hints(const Query& query);
Json completion(const Query& query);
Json semantic_tokens(const Query& query);
Json semantic_token_legend();
Json quick_fixes(const Query& query);

}  // namespace asmkit::lsp
