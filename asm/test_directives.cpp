#include <fmt/format.h>

#include <algorithm>

#include "asm/assembly.hpp"

// `%test` blocks. An ordinary build skips them. A test build assembles each into sections of its own, and
// afterwards takes back all that the block defined, so that the rest of the file means the same in both.

namespace asmkit {

std::optional<Assembly::TestBody> Assembly::take_test_body(Reading& reading, const DirectiveLine& line) {
  const ScopedText start = reading.rest;
  const std::optional<DirectiveLine> end = skip_to(reading, line, "%test", {"%test", "%endtest"});
  if (!end) {
    const std::string_view indented = indented_under(line, start.text);
    reading.rest = start.after(indented.empty() ? start.text.size() : indented.size());
    if (indented.empty()) lose(start);
    return std::nullopt;
  }
  const std::size_t length = end->location().offset - start.location().offset;
  if (end->directive() == "%test") {
    reading.rest = start.after(length);
    job.diagnostics.error(ErrorCode::Unbalanced, line.range(), "this %test has no %endtest")
        .note(end->range(), "the next test begins here");
    return std::nullopt;
  }
  end->finish();
  return TestBody{start.with(start.text.substr(0, length)), end->location()};
}

void Assembly::on_test(DirectiveLine& line, Reading& reading) {
  const std::optional<TestBody> body = take_test_body(reading, line);
  if (in_test_) throw Failure(ErrorCode::Misplaced, line.range(), "a %test cannot stand inside another");
  if (routine_) throw Failure(ErrorCode::Misplaced, line.range(), "a %test cannot stand inside a %routine");
  if (!line.at_string())
    throw Failure(ErrorCode::Syntax, line.here(), "%test needs a name in double quotes here");
  if (!job.options.tests || !body) {
    line.skip_string();
    return;
  }
  if (!job.isa.test_marker)
    throw Failure(ErrorCode::Unsupported, line.range(), fmt::format("{} cannot run tests", job.isa.name));
  assemble_test(job.sources.keep(to_octets(line.string())), line.location(), *body);
}

/// The same for a test that two sources get from one file, however they spell its path.
std::string Assembly::identify_test(std::string_view name, Location at) {
  std::string identity;
  for (bool within_file = true; within_file;) {
    const Origin& origin = job.sources.origin(at.origin);
    const auto [file, fresh] = file_identities_.try_emplace(origin.file);
    if (fresh) {
      const std::string& path = job.sources.file(origin.file).name();
      const std::optional<FileIdentity> found = job.loader.identify(path);
      file->second = found ? fmt::format("{}.{}", found->volume, found->index) : path;
    }
    identity += fmt::format("{}:{}:{} ", file->second, at.offset, origin.detail);
    within_file = origin.kind == OriginKind::Macro || origin.kind == OriginKind::Repeat;
    at = origin.parent;
  }
  identity += name;
  // One source may include a file twice on purpose, with other constants.
  return fmt::format("{} {}", ++tests_seen_[identity], identity);
}

void Assembly::assemble_test(std::string_view name, Location at, const TestBody& body) {
  in_test_ = true;
  std::vector<SectionId> earlier_sections = std::exchange(earlier_sections_, {});
  const std::set<FileIdentity> read_once = read_once_;
  StringMap<Location> shadowed = shadowed_mnemonics;
  builder.begin_test(at);
  values.begin_test();
  builder.section().test_identity = job.sources.keep(identify_test(name, at));
  builder.test_directive({.action = TestAction::Begin, .text = name, .location = at});

  const Scope& outside = *body.text.scope;
  Scope& scope = enter(job.sources.origin(outside.origin), body.text.scope, 0);
  scope.origin = outside.origin;  // so that messages do not show the block as an expansion
  scope.anonymous = &scope.own_anonymous;
  const std::size_t scopes_kept = scopes_kept_;
  const std::size_t scopes_before = scopes_.size() - 1;
  labels.begin_private(scope);
  read({body.text.text, &scope});
  labels.end_private();
  builder.resume_test();
  builder.test_directive({.action = TestAction::End, .location = body.end});
  leave(scope);

  for (const std::string_view macro : std::exchange(test_macros_, {})) macros_.erase(macro);
  scopes_.resize(scopes_before);
  scopes_kept_ = scopes_kept;
  values.end_test();
  builder.end_test();
  shadowed_mnemonics = std::move(shadowed);
  read_once_ = read_once;
  earlier_sections_ = std::move(earlier_sections);
  in_test_ = false;
}

void Assembly::on_test_directive(DirectiveLine& line, Reading& /*reading*/) {
  if (!in_test_) {
    throw Failure(ErrorCode::Misplaced, line.range(),
                  line.directive() + " can stand only between %test and %endtest");
  }
  const auto action = static_cast<TestAction>(std::ranges::find(test_directive_names, line.directive()) -
                                              test_directive_names.begin());
  TestDirective directive{.action = action, .location = line.location()};
  if (action == TestAction::Input || action == TestAction::ExpectOutput) {
    directive.text = job.sources.keep(to_octets(line.string()));
    return builder.test_directive(std::move(directive));
  }
  for (bool more = !line.at_end(); more; more = line.take(',')) {
    const LocalName* list = line.take_list();
    if (list == nullptr) {
      directive.values.push_back(line.value());
      continue;
    }
    for (const LocalName& item : items_of(*list, line.location()))
      directive.values.push_back(values.value_of(item));
  }
  if (!line.at_end())
    throw Failure(ErrorCode::Syntax, line.here(), "expected a comma or the end of the line");

  const auto require = [&line](bool given, std::string_view what) {
    if (!given)
      throw Failure(ErrorCode::Arguments, line.range(), fmt::format("{} takes {}", line.directive(), what));
  };
  const std::size_t count = directive.values.size();
  if (action == TestAction::ExpectCycles) {
    require(count == 1, "one number");
  } else if (action == TestAction::ExpectSent) {
    require(count >= 1, "a bus, and then the words");
  } else if (names_a_bus(action)) {
    require(count == 2, "a bus and a word");
  }
  builder.test_directive(std::move(directive));
}

}  // namespace asmkit
