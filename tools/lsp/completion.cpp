#include <algorithm>

#include "tools/lsp/names.hpp"
#include "tools/lsp/requests.hpp"

namespace asmkit::lsp {
namespace {

/// The protocol's `CompletionItemKind`.
int completion_kind(Vocabulary::Kind kind) {
  switch (kind) {
    case Vocabulary::Kind::Variable: return 6;
    case Vocabulary::Kind::Function: return 3;
    default: return 14;
  }
}

class Completer {
 public:
  explicit Completer(const Query& query)
      : query_(query), words_(query.lexicon.vocabulary()), text_(query.file.text.source().text()) {
    typed_.start = typed_.end = query.cursor();
    while (typed_.start > 0 && query.lexicon.is_word_part(text_[typed_.start - 1])) --typed_.start;
    if (typed_.start < typed_.end && is_among(text_[typed_.start], words_.name_marks)) ++typed_.start;
  }

  Json complete() {
    const char mark = typed_.start == 0 ? '\n' : text_[typed_.start - 1];
    if (is_among(mark, words_.leading_marks)) {
      --typed_.start;
      add_built_in_words(mark);
    } else if (is_among(mark, words_.stack_name_marks)) {
      add_stack_names();
    } else if (is_among(mark, words_.name_marks)) {
      add_names([](const Name& name) { return name.kind != NameKind::Macro; });
    } else {
      add_built_in_words(std::nullopt);
      add_names([](const Name& /*name*/) { return true; });
    }
    return std::move(items_);
  }

 private:
  /// `replaced` is the range of the text that the item takes the place of.
  void add(const std::string& label, int kind, std::string_view detail, const Json& replaced) {
    if (!offered_.insert(label).second) return;
    Json& item = items_.emplace_back();
    item["label"] = label;
    item["kind"] = kind;
    item["textEdit"]["range"] = replaced;
    item["textEdit"]["newText"] = label;
    if (!detail.empty()) item["detail"] = detail;
  }

  void add_built_in_words(std::optional<char> first) {
    const Json replaced = query_.file.text.range(typed_);
    for (const auto& [key, entry] : query_.lexicon.entries()) {
      if (first && !key.starts_with(*first)) continue;
      const std::string_view reference = entry.reference;
      add(entry.spelling, completion_kind(entry.kind), reference.substr(0, reference.find('\n')), replaced);
    }
  }

  void add_names(bool (*suits)(const Name&)) {
    // A package stays as it was typed.
    const std::string_view typed = query_.file.text.text(typed_);
    const Json replaced =
        query_.file.text.range(query_.file.text.span_of(typed.substr(typed.rfind(':') + 1)));
    for (const Name& name : query_.program.analysis().names) {
      const NameLook look = look_of(name.kind);
      if (name.kind == NameKind::Word || !suits(name) || !is_within_reach(name)) continue;
      add(name.spelling, look.completion, look.noun, replaced);
    }
  }

  /// It is defined, and is no private label of the library.
  [[nodiscard]] bool is_within_reach(const Name& name) const {
    if (!name.definition) return name.value.has_value();
    return name.kind != NameKind::Label || !name.link_name.empty() ||
           !query_.program.sources().file(name.definition->start).in_library();
  }

  /// Those that have been given since the routine began.
  void add_stack_names() {
    Span routine{0, typed_.start};
    for (const ImageAnnotation& note : query_.program.debug().annotations) {
      const auto place =
          note.kind == AnnotationKind::Effect ? query_.program.place(note.location) : std::nullopt;
      if (place && place->file == &query_.file && routine.touches(place->span.start))
        routine.start = place->span.start;
    }
    const Json replaced = query_.file.text.range(typed_);
    for (const Mention& mention : query_.program.mentions_in(query_.file)) {
      const NameLook look = look_of(mention.name->kind);
      if (mention.name->kind == NameKind::Word && mention.is_definition && routine.touches(mention.span.end))
        add(mention.name->spelling, look.completion, look.noun, replaced);
    }
  }

  const Query& query_;
  const Vocabulary& words_;
  std::string_view text_;
  /// The part of a word that stands before the cursor.
  Span typed_;
  std::set<std::string> offered_;
  Json items_ = Json::array();
};

}  // namespace

Json completion(const Query& query) {
  const std::optional<Token> token = query.token_at_cursor();
  const bool in_text = token && (token->kind == Token::Kind::Comment || token->kind == Token::Kind::String) &&
                       token->span.start < query.cursor();
  return in_text ? Json::array() : Completer(query).complete();
}

}  // namespace asmkit::lsp
