#include <fmt/format.h>

#include <algorithm>

#include "asm/assembly.hpp"
#include "base/paths.hpp"

// The directives that decide which text is read, and how often.

namespace asmkit {
namespace {

/// The part of `start` that lies before `end`.
ScopedText text_up_to(ScopedText start, Location end) {
  return start.with(start.text.substr(0, end.offset - start.location().offset));
}

bool is_operator(std::string_view item) {
  return item.find_first_not_of("+-*/%&|^~<>=!?") == std::string_view::npos;
}

/// Blanks separate items, so `N - 1` would be three. `N -1` is two, unless commas show that blanks are not
/// meant to separate.
void refuse_split_expressions(DirectiveLine list) {
  std::optional<ScopedText> before;
  std::optional<ScopedText> doubtful_sign;
  bool has_commas = false;
  const auto refuse = [](ScopedText at) {
    throw Failure(ErrorCode::Syntax, at.range(),
                  "blanks separate the items of %for, so " + quote(at.text) + " would be an item of its own",
                  "put an expression in braces, as in {N - 1}, or commas between all the items");
  };
  while (!list.at_end()) {
    const ScopedText item = list.item("an item");
    if (before && is_operator(before->text) != is_operator(item.text))
      refuse(is_operator(item.text) ? item : *before);
    if (before && !doubtful_sign && (item.text.starts_with('-') || item.text.starts_with('+')))
      doubtful_sign = item;
    before = list.take(',') ? std::nullopt : std::optional(item);
    has_commas = has_commas || !before;
  }
  if (has_commas && doubtful_sign) refuse(*doubtful_sign);
}

}  // namespace

std::optional<DirectiveLine> Assembly::skip_to(Reading& reading, const DirectiveLine& from,
                                               std::string_view opener,
                                               std::initializer_list<std::string_view> wanted) {
  const std::string_view closer = *std::prev(wanted.end());
  std::size_t depth = 0;
  for (ScopedText rest = reading.rest; !(rest.text = dialect_->skip(rest.text)).empty();) {
    DirectiveLine line(rest, values);
    rest.text = line.following();
    if (depth == 0 && std::ranges::count(wanted, line.directive()) > 0) {
      reading.rest = rest;
      drop_foreign_comment(line, reading);
      return line;
    }
    if (line.directive().starts_with(opener)) ++depth;
    if (line.directive() == closer) --depth;
  }
  report(Failure(ErrorCode::Unbalanced, from.range(),
                 fmt::format("this {} has no {}", from.directive(), closer)));
  count_text(reading.rest.text.size(), from.location());  // it will be scanned again
  return std::nullopt;
}

/// Returns the `%elif`, `%else` or `%endif` that ends the branch.
std::optional<DirectiveLine> Assembly::skip_branch(Reading& reading, const DirectiveLine& from) {
  std::optional<DirectiveLine> end = skip_to(reading, from, "%if", {"%elif", "%elifidn", "%else", "%endif"});
  if (end) return end;
  const std::string_view indented = indented_under(from, reading.rest.text);
  const ScopedText branch = indented.empty() ? reading.rest : reading.rest.with(indented);
  if (indented.empty()) lose(branch);
  reading.rest = reading.rest.after(branch.text.size());
  return std::nullopt;
}

void Assembly::skip_other_branches(Reading& reading, const DirectiveLine& from, bool had_else) {
  while (const std::optional<DirectiveLine> branch = skip_branch(reading, from)) {
    if (branch->directive() == "%endif") return branch->finish();
    if (had_else)
      report(Failure(ErrorCode::Misplaced, branch->range(), branch->directive() + " cannot follow %else"));
    had_else = branch->directive() == "%else";
    if (had_else && !branch->at_end())
      report(Failure(ErrorCode::Syntax, branch->here(), "nothing may follow %else on its line"));
  }
}

Assembly::Body Assembly::take_body(Reading& reading, const DirectiveLine& line, std::string_view closer) {
  const ScopedText start = reading.rest;
  const std::optional<DirectiveLine> end = skip_to(reading, line, line.directive(), {closer});
  if (!end) {
    // If the guess is too short, the rest of the body is read outside it, where its parameters are unknown.
    lost.add_words_of(line.rest().text);
    const std::string_view indented = indented_under(line, start.text);
    reading.rest = start.after(indented.size());
    return {start.with(indented), true};
  }
  try {
    end->finish();
  } catch (const Failure& failure) {
    report(failure);
  }
  return {text_up_to(start, end->location())};
}

bool Assembly::is_defined(ScopedText name) {
  const bool is_macro = find_macro(name.text) != nullptr;
  if (names.active())
    names.refer({is_macro ? NameKind::Macro : NameKind::Constant, std::string(name.text)}, name.range());
  return is_macro || values.is_constant(name.text);
}

bool Assembly::spelled_alike(DirectiveLine& line) {
  const auto take_spelling = [&] {
    const ScopedText item = line.item("two arguments to compare");
    return values.spelling_of(bind_argument(item, line.scope().snapshots), item.range());
  };
  const std::string first = take_spelling();
  line.take(',');
  return first == take_spelling();
}

bool Assembly::condition_holds(DirectiveLine& line) {
  bool holds = true;
  if (line.directive() == "%if" || line.directive() == "%elif") {
    holds = line.number() != 0;
  } else if (line.directive().ends_with("idn")) {
    holds = spelled_alike(line) != (line.directive() == "%ifnidn");
  } else if (line.directive() != "%else") {
    const bool of_block = line.take('@');
    const ScopedText name = line.passed_name("a name");
    if (of_block && name.text.data() == name.scope->text_start)
      throw Failure(ErrorCode::Syntax, name.range(),
                    "the name of a block's label cannot be built from parts");
    const bool defined = of_block ? labels.is_defined(name.with({name.text.data() - 1, name.text.size() + 1}))
                                  : is_defined(name);
    holds = defined == (line.directive() == "%ifdef");
  }
  line.finish();
  return holds;
}

void Assembly::on_if(DirectiveLine& line, Reading& reading) {
  std::optional<DirectiveLine> branch = line;
  line.all_the_rest();
  while (branch && branch->directive() != "%endif") {
    try {
      if (condition_holds(*branch))
        return reading.conditionals.push_back({line.location(), branch->directive() == "%else"});
    } catch (const Failure& failure) {
      // It is not known which branch was meant, so none is read.
      report(failure);
      const ScopedText start = reading.rest;
      skip_other_branches(reading, line, branch->directive() == "%else");
      return lose(text_up_to(start, reading.rest.location()));
    }
    branch.reset();
    if (const std::optional<DirectiveLine> next = skip_branch(reading, line)) branch.emplace(*next);
  }
  if (branch) branch->finish();
}

/// The branch before this `%else` or `%elif` was the chosen one.
void Assembly::on_else(DirectiveLine& line, Reading& reading) {
  if (reading.conditionals.empty()) {
    reading.conditionals.push_back({.location = line.location(), .made_up = true});
    throw Failure(ErrorCode::Unbalanced, line.range(), line.directive() + " has no %if");
  }
  const bool is_else = line.directive() == "%else";
  if (reading.conditionals.back().had_else) {
    report(Failure(ErrorCode::Misplaced, line.range(), line.directive() + " cannot follow %else"));
  } else if (is_else && !line.at_end()) {
    report(Failure(ErrorCode::Syntax, line.here(), "nothing may follow %else on its line"));
  }
  reading.conditionals.pop_back();
  line.all_the_rest();
  skip_other_branches(reading, line, is_else);
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): all directives have one signature
void Assembly::on_endif(DirectiveLine& line, Reading& reading) {
  if (reading.conditionals.empty()) throw Failure(ErrorCode::Unbalanced, line.range(), "%endif has no %if");
  reading.conditionals.pop_back();
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): all directives have one signature
void Assembly::on_stray_end(DirectiveLine& line, Reading& /*reading*/) {
  const std::string opener = line.directive().substr(std::string_view("%end").size());
  throw Failure(ErrorCode::Unbalanced, line.range(), line.directive() + " has no %" + opener);
}

void Assembly::on_repeat(DirectiveLine& line, Reading& reading) {
  const ScopedText body = take_body(reading, line, "%endrepeat").text;
  std::int64_t count = 0;
  std::string_view index;
  try {
    const Location count_at = line.here();
    count = line.number();
    const std::size_t most =
        std::min(limits::expansions, limits::expanded_octets / std::max<std::size_t>(body.text.size(), 1));
    if (count < 0 || static_cast<std::uint64_t>(count) > most) {
      throw Failure(ErrorCode::OutOfRange, line.since(count_at),
                    fmt::format("repeat count {} is out of range (0..{})", count, most));
    }
    line.take(',');
    if (!line.at_end()) index = line.name("a name for the index").text;
    line.finish();
  } catch (const Failure&) {
    lose(body);
    throw;
  }
  read_turns(line, body, static_cast<std::size_t>(count), [index](Scope& scope, std::uint32_t turn) {
    if (!index.empty()) scope.local_names.emplace(index, LocalName{{}, Value{turn, {}}, {}});
  });
}

void Assembly::on_for(DirectiveLine& line, Reading& reading) {
  const ScopedText body = take_body(reading, line, "%endfor").text;
  std::string_view item;
  std::string_view index;
  std::vector<LocalName> items;
  try {
    item = line.name("a name for the item").text;
    if (line.take(',')) index = line.name("a name for the index").text;
    const Location keyword = line.here();
    if (index == item)
      throw Failure(ErrorCode::Redefined, line.range(), "the item and the index have one name");
    if (to_lower(line.word().text) != "in")
      throw Failure(ErrorCode::Syntax, keyword, "%for needs 'in' here", "write '%for ITEM in a, b, c'");
    refuse_split_expressions(line);
    items = take_arguments(line, "an item");
  } catch (const Failure&) {
    lose(body);
    throw;
  }
  read_turns(line, body, items.size(), [&](Scope& scope, std::uint32_t turn) {
    scope.local_names.emplace(item, items[turn]);
    if (!index.empty()) scope.local_names.emplace(index, LocalName{{}, Value{turn, {}}, {}});
  });
}

void Assembly::read_turns(const DirectiveLine& line, ScopedText body, std::size_t turns,
                          const std::function<void(Scope&, std::uint32_t)>& bind) {
  // Stop after a turn that fails: its errors would come again in every other.
  const std::size_t before = failures();
  for (std::uint32_t turn = 0; turn < turns && failures() == before; ++turn) {
    Scope& scope = enter({job.sources.file_id(line.location()), OriginKind::Repeat, line.location(), turn},
                         body.scope, body.text.size());
    bind(scope, turn);
    read({body.text, &scope});
    leave(scope);
  }
}

/// A file may include itself, directly or through others, if a guard ends that.
bool Assembly::closes_a_cycle(const std::optional<FileIdentity>& file) const {
  const auto first = std::ranges::find(open_files_, file, &OpenFile::identity);
  if (first == open_files_.end()) return false;
  const bool guarded = std::any_of(first, open_files_.end(), [this](const OpenFile& open) {
    return open.include_is_conditional || (open.identity && read_once_.contains(*open.identity));
  });
  const OpenFile& innermost = open_files_.back();
  const bool guard_failed =
      std::any_of(open_files_.begin(), open_files_.end() - 1, [&](const OpenFile& open) {
        return open.identity == innermost.identity && open.include_offset == innermost.include_offset;
      });
  return !guarded || guard_failed;
}

void Assembly::on_include(DirectiveLine& line, Reading& reading) {
  const Location at = line.here();
  FileId file{};
  std::optional<FileIdentity> identity;
  try {
    const std::string path = take_path(line);
    identity = job.loader.identify(path);
    if (identity && read_once_.contains(*identity)) return;
    file = job.loader.load_text(path, at);
  } catch (const Failure&) {
    lost.add_everything();
    throw;
  }
  if (!identity) lost.add_everything();  // under -MG, a missing file reads as empty

  if (!open_files_.empty()) {
    const OriginKind kind = line.scope().kind;
    open_files_.back().include_offset = line.location().offset;
    open_files_.back().include_is_conditional =
        !reading.conditionals.empty() || kind == OriginKind::Macro || kind == OriginKind::Repeat;
  }
  if (identity && closes_a_cycle(identity)) {
    throw Failure(ErrorCode::Cycle, line.since(at),
                  fmt::format("include cycle: {} includes itself", quote_path(job.sources.file(file).name())),
                  "%once at the top of a file has it read only once");
  }
  Scope& scope = enter({file, OriginKind::Include, line.location(), 0}, &line.scope(),
                       job.sources.file(file).text().size());
  read_file(scope, file);
  leave(scope);
}

void Assembly::on_once(DirectiveLine& /*line*/, Reading& /*reading*/) {
  if (const auto identity = open_files_.empty() ? std::nullopt : open_files_.back().identity)
    read_once_.insert(*identity);
}

}  // namespace asmkit
