#include <fmt/format.h>

#include <algorithm>

#include "asm/assembly.hpp"

// The directives that decide which text is read, and how often.

namespace asmkit {

DirectiveLine Assembly::skip_to(Reading& reading, const DirectiveLine& from, std::string_view opener,
                                std::initializer_list<std::string_view> wanted) {
  const std::string_view closer = *std::prev(wanted.end());
  std::size_t depth = 0;
  while (!(reading.rest.text = dialect_->skip(reading.rest.text)).empty()) {
    DirectiveLine line(reading.rest, values);
    reading.rest.text = line.following();
    if (depth == 0 && std::ranges::count(wanted, line.directive()) > 0) return line;
    if (line.directive().starts_with(opener)) ++depth;
    if (line.directive() == closer) --depth;
  }
  abandon(from.location(), fmt::format("this {} has no {}", from.directive(), closer));
}

Phrase Assembly::take_body(Reading& reading, const DirectiveLine& line, std::string_view closer) {
  const Phrase start = reading.rest;
  const DirectiveLine end = skip_to(reading, line, line.directive(), {closer});
  end.finish();
  return start.with(start.text.substr(0, end.location().offset - start.location().offset));
}

bool Assembly::condition_holds(DirectiveLine& line) {
  bool holds = true;
  if (line.directive() == "%if" || line.directive() == "%elif") {
    holds = line.number() != 0;
  } else if (line.directive() != "%else") {
    const bool of_block = line.take('@');
    const Phrase name = line.passed_name("a name");
    const bool defined = of_block ? labels.is_defined(name.with({name.text.data() - 1, name.text.size() + 1}))
                                  : values.constant(name.text) != nullptr || find_macro(name.text) != nullptr;
    holds = defined == (line.directive() == "%ifdef");
  }
  line.finish();
  return holds;
}

void Assembly::on_if(DirectiveLine& line, Reading& reading) {
  std::optional<DirectiveLine> branch = line;
  line.all_the_rest();
  while (branch->directive() != "%endif") {
    try {
      if (condition_holds(*branch))
        return reading.conditionals.push_back({line.location(), branch->directive() == "%else"});
    } catch (const Failure& failure) {
      // Either branch may define what the rest needs.
      abandon(failure.range.start, failure.what(), failure.hint);
    }
    branch.emplace(skip_to(reading, line, "%if", {"%elif", "%else", "%endif"}));
  }
  branch->finish();
}

void Assembly::on_else(DirectiveLine& line, Reading& reading) {
  if (reading.conditionals.empty()) throw Failure(line.location(), line.directive() + " has no %if");
  bool had_else = reading.conditionals.back().had_else;
  reading.conditionals.pop_back();
  std::optional<DirectiveLine> branch = line;
  line.all_the_rest();
  for (; branch->directive() != "%endif";
       branch.emplace(skip_to(reading, line, "%if", {"%elif", "%else", "%endif"}))) {
    if (had_else) abandon(branch->location(), branch->directive() + " cannot follow %else");
    had_else = branch->directive() == "%else";
    if (had_else && !branch->at_end()) abandon(branch->here(), "nothing may follow %else on its line");
  }
  branch->finish();
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): all directives have one signature
void Assembly::on_endif(DirectiveLine& line, Reading& reading) {
  if (reading.conditionals.empty()) throw Failure(line.location(), "%endif has no %if");
  reading.conditionals.pop_back();
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): all directives have one signature
void Assembly::on_stray_end(DirectiveLine& line, Reading& /*reading*/) {
  throw Failure(line.location(), fmt::format("{} has no %{}", line.directive(), line.directive().substr(4)));
}

void Assembly::on_macro(DirectiveLine& line, Reading& reading) {
  Macro macro{{}, take_body(reading, line, "%endmacro"), line.location()};
  const Phrase name = line.passed_name("a name");
  if (dialect_->is_mnemonic(name.text))
    throw Failure(name.location(), quote(name.text) + " is an instruction, so it cannot name a macro");
  if (values.constant(name.text) != nullptr)
    throw Failure(name.location(), quote(name.text) + " is a constant already");
  std::set<std::string_view> seen;
  while (!line.at_end()) {
    const Phrase parameter = line.name("a parameter's name");
    if (!seen.insert(parameter.text).second)
      throw Failure(parameter.location(), "there is already a parameter " + quote(parameter.text));
    macro.parameters.push_back(parameter.text);
    line.take(',');
  }
  if (const Macro* old = find_macro(name.text)) {
    if (old->body.text.data() == macro.body.text.data() && line.scope().kind == OriginKind::Include)
      return;  // read again
    job.diagnostics.error(name.location(), fmt::format("macro {} is already defined", quote(name.text)))
        .note(old->location, "the first definition is here");
    return;
  }
  macros_.emplace(name.text, std::move(macro));
  scopes_kept_ = scopes_.size();
}

void Assembly::on_repeat(DirectiveLine& line, Reading& reading) {
  const Phrase body = take_body(reading, line, "%endrepeat");
  const Location count_at = line.here();
  const std::int64_t count = line.number();
  const std::size_t most =
      std::min(limits::expansions, limits::expanded_octets / std::max<std::size_t>(body.text.size(), 1));
  if (count < 0 || static_cast<std::size_t>(count) > most) {
    throw Failure(count_at, fmt::format("repeat count {} is out of range (0..{})", count, most));
  }
  line.take(',');
  const std::string_view index = line.at_end() ? "" : line.name("a name for the index").text;
  line.finish();
  // One turn's errors would come again in every other.
  const std::size_t errors = job.diagnostics.error_count();
  for (std::uint32_t turn = 0; turn < count && job.diagnostics.error_count() == errors; ++turn) {
    Scope& scope = enter({job.sources.file_id(line.location()), OriginKind::Repeat, line.location(), turn},
                         body.scope, body.text.size());
    if (!index.empty()) scope.meanings.emplace(index, Meaning{{}, Value{turn, {}}, {}});
    read({body.text, &scope});
    leave(scope);
  }
}

void Assembly::on_include(DirectiveLine& line, Reading& /*reading*/) {
  const Location at = line.here();
  const std::string name = to_octets(line.string());
  line.finish();
  FileId file{};
  std::optional<FileIdentity> identity;
  try {
    const std::string path = job.loader.find(name, at);
    identity = job.loader.identify(path);
    if (identity && read_once_.contains(*identity)) return;
    file = job.loader.load_text(path, at);
  } catch (const Failure& failure) {
    abandon(failure.range.start, failure.what(), failure.hint);
  }

  // A file that comes back to itself may have a guard, and then never reaches the same %include again.
  const std::string_view text = job.sources.file(file).text();
  includes_.back().second = line.location().offset;
  const bool open =
      std::ranges::count(includes_, identity, [](const auto& entry) { return entry.first; }) > 0;
  if (open && (to_lower(text).find("%if") == std::string::npos ||
               std::ranges::count(includes_, includes_.back()) > 1)) {
    abandon(at, fmt::format("include cycle: {} includes itself", quote_path(name)),
            "%once at the top of a file has it read only once");
  }
  Scope& scope = enter({file, OriginKind::Include, line.location(), 0}, &line.scope(), text.size());
  read_file(scope, file);
  leave(scope);
}

void Assembly::on_once(DirectiveLine& /*line*/, Reading& /*reading*/) {
  if (const auto identity = includes_.empty() ? std::nullopt : includes_.back().first)
    read_once_.insert(*identity);
}

}  // namespace asmkit
