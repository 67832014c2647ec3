#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <set>

#include "base/text.hpp"
#include "link/context.hpp"

// Binds each name that an object uses to the one label that defines it, taking archive members as they are
// needed, and explains the names that nothing defines.

namespace asmkit::linking {
namespace {

bool is_exported(const Symbol& symbol) { return symbol.defined() && symbol.binding == Binding::Global; }
bool is_imported(const Symbol& symbol) { return !symbol.defined() && symbol.binding == Binding::Global; }

/// A symbol's name as the source has it at `at`, which may be in another letter case.
struct WrittenName {
  std::string text;
  SourceRange range;
};

WrittenName written_name(const Context& context, const Symbol& symbol, Location at) {
  const TypedNames* typed = context.isa.typed_names;
  const Sources* sources = context.options.sources;
  if (typed != nullptr && typed->ignores_case && sources != nullptr && at.known()) {
    const std::string_view bare = typed->without_type(symbol.name);
    const std::string_view text = sources->file(at).text();
    const std::string_view written = text.substr(std::min<std::size_t>(at.offset, text.size()), bare.size());
    if (to_lower(written) == bare)
      return {fmt::format("{}{}", symbol.name.substr(0, symbol.name.size() - bare.size()), written),
              {at, bare.size()}};
  }
  return {std::string(symbol.name), at};
}

bool same_fixups(const Object& a, const Chunk& in_a, const Object& b, const Chunk& in_b) {
  const auto same_term = [&](const Term& x, const Term& y) {
    if (x.op != Op::Symbol || y.op != Op::Symbol) return x == y;
    return x.memory == y.memory && a.symbols[static_cast<std::size_t>(x.value)].name ==
                                       b.symbols[static_cast<std::size_t>(y.value)].name;
  };
  const auto same_value = [&](const Value& x, const Value& y) {
    return x.number == y.number &&
           std::ranges::equal(a.expression(x.terms), b.expression(y.terms), same_term);
  };
  return std::ranges::equal(in_a.fixups, in_b.fixups,
                            [&](const Fixup& x, const Fixup& y) {
                              return same_value({0, x.value}, {0, y.value});
                            }) &&
         std::ranges::equal(in_a.gaps, in_b.gaps, [&](const Gap& x, const Gap& y) {
           return same_value(x.amount, y.amount) && same_value(x.fill, y.fill);
         });
}

bool uses_names(const Section& section) { return std::ranges::any_of(section.word_notes, &WordNote::is_use); }

bool same_code(const Section& a, const Section& b, const Isa& isa) {
  if (!uses_names(a))
    return uses_names(b) ? same_code(b, a, isa) : a.chunks.program.octets == b.chunks.program.octets;
  if (uses_names(b)) {
    return a.chunks.program.octets == b.chunks.program.octets &&
           std::ranges::equal(a.word_notes, b.word_notes, [](const WordNote& x, const WordNote& y) {
             return x.kind == y.kind && x.offset == y.offset && x.name == y.name && x.depth == y.depth;
           });
  }
  // An older object has numbers where a library now has names. Their depths are not known yet, so any will
  // do.
  Bytes numbered = b.chunks.program.octets;
  if (numbered.size() != a.chunks.program.octets.size()) return false;
  for (const WordNote& note : a.word_notes) {
    if (!note.is_use()) continue;
    const std::uint8_t top = a.chunks.program.octets[note.offset];
    if (numbered[note.offset] >= top && numbered[note.offset] - top <= isa.relax->deepest_reach)
      numbered[note.offset] = top;
  }
  return numbered == a.chunks.program.octets;
}

/// Several objects may include the same library file. Its sections then count once.
bool are_copies(const InputSection& a, const InputSection& b) {
  if (!a.is_library() || !b.is_library() || a.stored->name != b.stored->name) {
    return false;
  }
  return same_code(*a.stored, *b.stored, *a.input->object->isa) &&
         a.stored->chunks.data.octets == b.stored->chunks.data.octets &&
         std::ranges::all_of(all_memories, [&](Memory memory) {
           return same_fixups(*a.input->object, a.stored->chunks[memory], *b.input->object,
                              b.stored->chunks[memory]);
         });
}

/// `share` is false for an object that is linked alone, which saves entering its names in `globals`.
InputObject& take_in(Context& context, const Object& object, bool share) {
  if (context.options.check_object) context.options.check_object(object);
  InputObject& input = context.add_input(object);
  for (std::size_t i = 0; i < object.symbols.size(); ++i) {
    const Symbol& symbol = object.symbols[i];
    if (!symbol.defined()) continue;
    Definition& own = input.definitions[i];
    own = {&input.sections[index_of(symbol.section)], &symbol, symbol.offset};
    if (!share || !is_exported(symbol)) continue;
    const auto [entry, fresh] = context.globals.try_emplace(symbol.name, own);
    if (fresh) continue;
    const Definition first = entry->second;
    const Object& first_object = *first.section->input->object;
    // Two versions of one standard routine mean that the objects were built with different settings.
    const bool both_standard = first_object.is_standard(*first.symbol) && object.is_standard(symbol);
    if (first_object.is_weak(*first.symbol) && !object.is_weak(symbol)) {
      context.globals.insert_or_assign(symbol.name, own);
    } else if (are_copies(*first.section, *own.section)) {
      own = first;
    } else if (!object.is_weak(symbol) || both_standard) {
      const WrittenName name = written_name(context, symbol, symbol.location);
      context.diagnostics
          .error(ErrorCode::Redefined, name.range,
                 fmt::format("{} {} is already defined", context.isa.symbol_noun, quote(name.text)))
          .note(first.symbol->location, "the first definition is here");
    }
  }
  return input;
}

/// For each symbol, whether any expression of the object names it.
std::vector<bool> find_used_symbols(const Object& object) {
  std::vector<bool> used(object.symbols.size());
  for (const Term& term : object.terms) {
    if (term.op == Op::Symbol) used[static_cast<std::size_t>(term.value)] = true;
  }
  return used;
}

/// Members come in the order in which they are first needed, so the order of archives does not matter. One is
/// needed for a name in use that has no definition yet, or only a weak one that the member would replace.
void pull_members(Context& context, std::span<const Archive> archives) {
  if (archives.empty()) return;
  StringMap<const Object*> strong;
  StringMap<const Object*> weak;
  for (const Archive& archive : archives) {
    for (const Object& member : archive.members) {
      for (const Symbol& symbol : member.symbols) {
        if (is_exported(symbol)) (member.is_weak(symbol) ? weak : strong).try_emplace(symbol.name, &member);
      }
    }
  }
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile
  for (std::size_t i = 0; i < context.inputs.size(); ++i) {
    const Object& object = *context.inputs[i].object;
    const std::vector<bool> used = find_used_symbols(object);
    for (std::size_t id = 0; id < used.size(); ++id) {
      const Symbol& symbol = object.symbols[id];
      if (!is_imported(symbol) && !(used[id] && is_exported(symbol) && object.is_weak(symbol))) continue;
      const Definition* found = lookup(context.globals, symbol.name);
      if (found != nullptr && !found->section->input->object->is_weak(*found->symbol)) continue;
      const Object* const* member = lookup(strong, symbol.name);
      if (member == nullptr && found == nullptr) member = lookup(weak, symbol.name);
      if (member != nullptr) take_in(context, **member, true).from_archive = true;
    }
  }
}

class UndefinedReporter {
 public:
  explicit UndefinedReporter(Context& context) : context_(context) {}

  void check(const InputObject& input, TermRange range, Location at) {
    for (const Term& term : input.object->expression(range)) {
      if (term.op != Op::Symbol || input.definition(term).section != nullptr || context_.diagnostics.full())
        continue;
      const Symbol& symbol = input.object->symbols[static_cast<std::size_t>(term.value)];
      // The assembler has reported a missing anonymous label already. One expression can name a label many
      // times, so `reported_` keeps that to one error.
      const bool told = symbol.binding == Binding::Anonymous && context_.diagnostics.failed();
      if (!told && reported_.emplace(at, &symbol).second) report(input, symbol, at);
    }
  }

 private:
  void report(const InputObject& input, const Symbol& symbol, Location at) {
    const bool may_be_elsewhere = context_.options.is_part && is_imported(symbol) && !symbol.names_constant;
    if (may_be_elsewhere && !reported_.emplace(Location{}, &symbol).second) return;
    const WrittenName name = written_name(context_, symbol, at);
    Diagnostic& error = context_.diagnostics.error(
        ErrorCode::Undefined, name.range,
        fmt::format("undefined {} {}", context_.isa.symbol_noun, quote(name.text)));
    const bool takes_braces = context_.isa.numbers_can_be_labels;
    if (symbol.names_constant && !takes_braces) {
      error.hint("a constant must be defined before its use");
    } else if (takes_braces && (symbol.names_constant || parse_unsigned(symbol.name))) {
      error.hint(fmt::format("a label is expected here; for the {}, write {{{}}}",
                             symbol.names_constant ? "constant" : "number", printable(symbol.name)));
    } else if (symbol.name.find("%[") != std::string_view::npos) {
      error.hint(fmt::format("a name is built from parts only in braces: {{{}}}", printable(symbol.name)));
    } else if (context_.isa.library.owns(symbol.name) &&
               std::ranges::none_of(input.sections, &InputSection::is_library)) {
      error.hint(fmt::format("the standard library needs %include \"{}\"", context_.isa.library.file));
    } else if (reported_.size() <= limits::errors_shown) {  // each search reads every label
      suggest(input, symbol, name.text, error);
    }
    if (may_be_elsewhere && error.notes.empty())
      error.severity = error.advice.empty() ? Severity::Note : Severity::Warning;
  }

  /// The target's advice, if one of the constants of `input` explains why `wanted` is undefined.
  [[nodiscard]] std::string_view explain(const InputObject& input, const Symbol& wanted) const {
    const TypedNames* typed = context_.isa.typed_names;
    if (typed == nullptr || typed->explain_undefined == nullptr) return "";
    for (const NamedValue& constant : input.object->constants) {
      const std::string_view advice = typed->explain_undefined(wanted.name, constant.name);
      if (!advice.empty()) return advice;
    }
    return "";
  }

  void suggest(const InputObject& user, const Symbol& wanted, std::string_view typed_as,
               Diagnostic& error) const {
    SpellingHint hint(typed_as);
    if (context_.isa.offer_mnemonics != nullptr) context_.isa.offer_mnemonics(hint);
    const TypedNames* typed = context_.isa.typed_names;
    for (const InputObject& input : context_.inputs) {
      if (const std::string_view advice = explain(input, wanted); !advice.empty()) {
        error.hint(std::string(advice));
        return;
      }
      for (const Symbol& symbol : input.object->symbols) {
        if (!symbol.defined() || symbol.binding == Binding::Anonymous) continue;
        if (typed != nullptr && is_exported(symbol) && symbol.name != wanted.name &&
            typed->without_type(symbol.name) == typed->without_type(wanted.name)) {
          error.note(
              symbol.location,
              fmt::format("here it is {}", quote(written_name(context_, symbol, symbol.location).text)));
          return;
        }
        if (symbol.name == wanted.name && (typed == nullptr || typed->has_private_names)) {
          error.note(symbol.location, symbol.binding == Binding::Local
                                          ? "it is defined here, but is private"
                                          : "it is defined here, but a private one is asked for");
          return;
        }
        if (symbol.binding == Binding::Global || &input == &user)
          hint.consider(written_name(context_, symbol, symbol.location).text);
      }
    }
    error.hint(hint.text());
  }

  Context& context_;
  std::set<std::pair<Location, const Symbol*>> reported_;
};

}  // namespace

void resolve(Context& context, std::span<const Object> objects, std::span<const Archive> archives) {
  const bool share = objects.size() > 1 || !archives.empty();
  for (const Object& object : objects) take_in(context, object, share);
  pull_members(context, archives);
  for (InputObject& input : context.inputs) {
    for (std::size_t i = 0; i < input.definitions.size(); ++i) {
      const Symbol& symbol = input.object->symbols[i];
      if (!is_imported(symbol) && !(is_exported(symbol) && input.object->is_weak(symbol))) continue;
      if (const Definition* found = lookup(context.globals, symbol.name)) input.definitions[i] = *found;
    }
  }
}

void report_hex_labels(Context& context) {
  for (const InputObject& input : context.inputs) {
    for (const Annotation& token : input.object->annotations) {
      const Definition* label = token.kind == AnnotationKind::HexToken && !token.text.empty()
                                    ? lookup(context.globals, token.text)
                                    : nullptr;
      if (label == nullptr) continue;
      context.diagnostics
          .error(ErrorCode::Ambiguous, {token.location, token.text.size()},
                 quote(token.text) + " is read as a hex number here, but is also a label in another file")
          .hint(fmt::format("for the label, write .{0} or ${0}; for the number, write 0x{1}",
                            printable(token.text), printable(token.text.substr(1))))
          .note(label->symbol->location, "the label is defined here");
    }
  }
}

void report_undefined(Context& context) {
  if (std::ranges::any_of(context.inputs, [](const InputObject& input) { return input.object->incomplete; }))
    return;
  UndefinedReporter reporter(context);
  for (const InputObject& input : context.inputs) {
    if (std::ranges::all_of(input.definitions,
                            [](const Definition& found) { return found.section != nullptr; }))
      continue;
    for (const InputSection& section : input.sections) {
      if (!section.live) continue;
      for_each_expression(*section.stored,
                          [&](TermRange range, Location at) { reporter.check(input, range, at); });
    }
    for (const Annotation& note : input.object->annotations) {
      if (input.sections[index_of(note.section)].live) reporter.check(input, note.label, note.location);
    }
    for (const Assertion& assertion : input.object->assertions) {
      if (applies(input, assertion)) reporter.check(input, assertion.condition, assertion.location);
    }
  }
}

void check_declarations(Context& context) {
  const TypedNames* names = context.isa.typed_names;
  // After an undefined or twice-defined name, this would only report the same mistake in other words.
  if (names == nullptr || names->check_declarations == nullptr || context.diagnostics.failed()) return;
  std::vector<Declaration> declarations;
  std::deque<std::string> spellings;
  for (const InputObject& input : context.inputs) {
    // Objects do not record where a constant was defined, so the start of its file stands in.
    const Location file = input.sections.empty() ? Location{} : input.sections[0].stored->location;
    for (const NamedValue& constant : input.object->constants) {
      const auto address = static_cast<Address>(constant.value);
      declarations.push_back(
          {.name = constant.name, .address = {address, address}, .location = file, .fixed = true});
    }
    for (const Definition& found : input.definitions) {
      if (found.section == nullptr || found.section->input != &input || !is_exported(*found.symbol)) continue;
      spellings.push_back(written_name(context, *found.symbol, found.symbol->location).text);
      declarations.push_back({.name = spellings.back(),
                              .address = {found.address(Memory::Program), found.address(Memory::Data)},
                              .location = found.symbol->location,
                              .dropped = !found.section->live});
    }
  }
  names->check_declarations(declarations, context.diagnostics);
}

}  // namespace asmkit::linking
