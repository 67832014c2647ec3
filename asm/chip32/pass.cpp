#include "asm/chip32/pass.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "asm/chip32/encoder.hpp"
#include "asm/chip32/grammar.hpp"
#include "asm/object_builder.hpp"

namespace asmkit::chip32 {

void Pass::report(const Failure& failure) {
  if (last()) job_.diagnostics.report(failure);
  if (job_.diagnostics.full()) throw Abandoned{};
}

void Pass::abandon(const std::string& message, std::string hint) {
  job_.diagnostics.error(at_, message).hint(std::move(hint));
  throw Abandoned{};
}

Diagnostic& Pass::warn(Warning warning, std::string message) {
  return job_.diagnostics.warn(warning, at_, std::move(message));
}

void Pass::run() {
  names_.enter_frame();
  for (const std::string& definition : job_.options.defines) {
    const auto [name, text] = split_definition(definition);
    at_ = {};
    names_.set_text(name, std::string(text));
    try {
      define_constant(name, value(text, 0, true), false);
    } catch (const Failure&) {
      // Text that is no expression serves as {NAME} only.
    }
  }
  run_block(0, static_cast<std::uint32_t>(statements_.size()));
  names_.leave_frame();
}

std::string_view Pass::begin(const Statement& statement, std::string& buffer) {
  const Sources& sources = job_.sources;
  at_ = statement.location;
  if (expansion_ != OriginId::None && sources.origin(expansion_).file == sources.file_id(at_))
    at_.origin = expansion_;
  if (++executed_ > limits::expansions + statements_.size() ||
      names_.count() > limits::expansions / 4 + statements_.size()) {
    abandon(fmt::format("macros and loops run more than {} statements, or make more than {} names",
                        limits::expansions, limits::expansions / 4),
            "is there a 'while' or a macro that never ends?");
  }
  if (statement.text.find('{') == std::string_view::npos) return statement.text;
  buffer = statement.text;
  for (std::size_t open = buffer.size();
       open > 0 && (open = buffer.rfind('{', open - 1)) != std::string::npos;) {
    const std::size_t close = buffer.find_first_of("{}", open + 1);
    if (close == std::string::npos || buffer[close] == '{') continue;
    const std::string_view name = std::string_view(buffer).substr(open + 1, close - open - 1);
    if (name.starts_with("defined ")) abandon("{defined x} is not supported");
    const std::string* text = names_.text(name);
    if (text == nullptr) continue;
    if ((substituted_octets_ += buffer.size() + text->size()) > limits::expanded_octets) {
      abandon(fmt::format("replacing {{names}} makes more than {} MiB of text",
                          limits::expanded_octets / limits::mebibyte),
              "does one stand for itself?");
    }
    buffer.replace(open, close - open + 1, *text);
    open += text->size();
  }
  return trim(buffer);
}

void Pass::run_block(std::uint32_t first, std::uint32_t end) {
  if (++depth_ > 2 * limits::nesting) {
    abandon(fmt::format("macros and blocks are nested more than {} deep", 2 * limits::nesting),
            "a macro that calls itself needs an 'if' that ends it");
  }
  std::string buffer;
  for (std::uint32_t index = first; index < end; ++index) {
    if (statements_[index].role != Role::Plain) {
      index = run_compound(index);
      continue;
    }
    try {
      obey(begin(statements_[index], buffer));
    } catch (const Failure& failure) {
      report(failure);
    }
  }
  --depth_;
}

bool Pass::holds(const Statement& statement, std::size_t keyword_size) {
  std::string buffer;
  const std::string_view text = begin(statement, buffer);
  return value(text.substr(keyword_size, text.size() - keyword_size - 2), pc(), true) != 0;
}

/// Returns the index of its last statement. An error in a block's heading leaves no way to go on.
std::uint32_t Pass::run_compound(std::uint32_t index) {
  const Statement& opener = statements_[index];
  std::string buffer;
  try {
    if (opener.role == Role::While) {
      const std::size_t errors = job_.diagnostics.error_count();
      while (holds(opener, 6) && job_.diagnostics.error_count() == errors)
        run_block(index + 1, opener.partner);
    } else if (opener.role == Role::Macro || opener.role == Role::Namespace) {
      const std::string_view text = begin(opener, buffer);
      const std::string_view header = trim(text.substr(text.find(' '), text.size() - text.find(' ') - 1));
      if (opener.role == Role::Macro) {
        define_macro(header, index);
        return opener.partner;
      }
      if (!lexical::matches<grammar::Name>(header)) throw Failure(at_, quote(header) + " is not a name");
      names_.enter_scope(header);
      run_block(index + 1, opener.partner);
      names_.leave_scope();
    } else {
      for (bool taken = false; statements_[index].role != Role::End; index = statements_[index].partner) {
        const Statement& branch = statements_[index];
        if (taken || (branch.role != Role::Else && !holds(branch, branch.role == Role::If ? 3 : 10)))
          continue;
        taken = true;
        run_block(index + 1, branch.partner);
      }
      return index;
    }
  } catch (const Failure& failure) {
    abandon(failure.what(), failure.hint);
  }
  return opener.partner;
}

void Pass::define_macro(std::string_view header, std::uint32_t index) {
  header = job_.sources.keep(std::string(header));
  const std::string_view name = lexical::prefix<grammar::Name>(header);
  if (name.empty() || !header.substr(name.size()).starts_with('(') || !header.ends_with(')'))
    throw Failure(at_, "a macro begins 'macro name(parameters) {'");
  Macro macro{{}, index};
  split_list(trim(header.substr(name.size() + 1, header.size() - name.size() - 2)), items_);
  for (const std::string_view item : items_) {
    const std::vector<std::string_view> words = words_of(item);
    if (words.empty() || words.size() > 2 || !lexical::matches<grammar::Name>(words.back()))
      throw Failure(at_, quote(trim(item)) + " is not a parameter");
    if (words.size() == 2 && words[0] != "variable" && words[0] != "define")
      throw Failure(at_, quote(words[0]) + " parameters are not supported");
    macro.parameters.push_back({words.back(), words.size() == 2 && words[0] == "variable"});
  }
  names_.set_macro(name, std::move(macro));
}

void Pass::call_macro(std::string_view name, std::string_view arguments) {
  std::vector<std::string_view> passed;
  split_list(trim(arguments), passed);
  const Macro* found = names_.macro(name, passed.size());
  if (found == nullptr) {
    throw Failure(
        at_, fmt::format("there is no macro {} with {}", quote(name), count_of(passed.size(), "argument")),
        last() ? names_.hint(name, true) : "");
  }
  const Macro macro = *found;  // its body may define it anew
  const Statement& opener = statements_[macro.index];
  names_.enter_frame();
  names_.enter_scope(name);
  names_.set_text("#", fmt::format("_{}_", macro_calls_++));
  for (std::size_t i = 0; i < passed.size(); ++i) {
    const Parameter& parameter = macro.parameters[i];
    try {
      if (parameter.is_variable) names_.set_variable(parameter.name, value(trim(passed[i]), pc()));
      if (!parameter.is_variable) names_.set_text(parameter.name, std::string(trim(passed[i])));
    } catch (const Failure& failure) {
      report(failure);
      names_.set_variable(parameter.name, 0);
    }
  }
  std::size_t origins = 0;
  for (Location at = at_; at.known(); at = job_.sources.origin(at.origin).parent) ++origins;
  if (origins > limits::nesting) {
    abandon(fmt::format("macros and includes are nested more than {} deep", limits::nesting),
            "a macro that calls itself needs an 'if' that ends it");
  }
  const Origin origin{job_.sources.file_id(opener.location), OriginKind::Macro, at_,
                      static_cast<std::uint32_t>(name.size())};
  const OriginId outer = std::exchange(expansion_, job_.sources.add_origin(origin));
  run_block(macro.index + 1, opener.partner);
  expansion_ = outer;
  names_.leave_scope();
  names_.leave_frame();
}

Object Pass::take_object() {
  Object object;
  object.isa = &job_.isa;
  object.name = job_.sources.file(job_.file).name();
  object.output = std::move(output_);
  object.symbols = std::move(labels_);
  object.constants = std::move(constants_);
  Section& section = object.sections.emplace_back();
  section.location = statements_.empty() ? Location{} : statements_[0].location;
  section.address.program = 0;
  Chunk& chunk = section.chunks.program;
  chunk.octets = std::move(octets_);
  if (!job_.options.record_lines) return object;

  // `origin` can go back and overwrite, so each octet belongs to the last statement that wrote it.
  std::vector<const Written*> writer(chunk.octets.size());
  for (const Written& written : written_)
    std::fill_n(writer.begin() + written.offset, written.size, &written);
  for (Offset offset = 0; offset < writer.size(); ++offset) {
    const Written* written = writer[offset];
    if (offset > 0 && written == writer[offset - 1]) continue;
    chunk.lines.push_back(
        written == nullptr
            ? Line{offset, Content::Data, {}}
            : Line{offset, written->offset == offset ? written->content : Content::Data, written->location});
  }
  return object;
}

std::optional<Object> assemble(const AssembleJob& job) {
  try {
    const std::vector<Statement> statements = read_statements(job);
    Names names(job.sources);
    Pass(job, statements, names, 1).run();
    Pass second(job, statements, names, 2);
    second.run();
    return second.take_object();
  } catch (const Failure& failure) {
    job.diagnostics.report(failure);
  } catch (const Abandoned&) {
    // The cause has been reported.
  }
  return std::nullopt;
}

}  // namespace asmkit::chip32
