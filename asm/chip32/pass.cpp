#include "asm/chip32/pass.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "asm/chip32/encoder.hpp"
#include "asm/chip32/grammar.hpp"
#include "asm/foreign_comment.hpp"
#include "asm/object_builder.hpp"

// The flow of control in a pass: its blocks, its limits, and the reporting of errors.

namespace asmkit::chip32 {
namespace {

/// Where a comment of another language begins in a statement, or npos. `#5` is an immediate, and `# 5` is
/// not.
std::size_t find_comment_mark(std::string_view statement) {
  if (statement.starts_with("error ") || statement.empty()) return std::string_view::npos;
  if (foreign_comment_at(statement)) return 0;
  const std::size_t hash = statement.find(" # ");
  const bool after_comma = hash != std::string_view::npos && statement[hash - 1] == ',';
  const bool usable =
      hash != std::string_view::npos && !after_comma &&
      std::count(statement.begin(), statement.begin() + static_cast<std::ptrdiff_t>(hash), '"') % 2 == 0;
  return std::min(find_trailing_comment(statement), usable ? hash + 1 : std::string_view::npos);
}

}  // namespace

void Pass::report(const Failure& failure) {
  if (last()) report_now(failure);
}

void Pass::report_now(const Failure& failure) {
  ++failures_;
  if (follows_from_earlier_error(failure)) return;
  const std::size_t mark = find_comment_mark(text_);
  if (const auto comment =
          mark == std::string_view::npos ? std::nullopt : foreign_comment_at(text_.substr(mark))) {
    job_.diagnostics.report(comment->failure(locate(text_.substr(mark, comment->mark.size())).start, "//"));
  } else {
    job_.diagnostics.report(failure);
  }
  if (job_.diagnostics.full()) throw Abandoned{};
}

bool Pass::follows_from_earlier_error(const Failure& failure) const {
  // A source can define no new kind of statement, so an unknown one is always a mistake of its own.
  if (failure.code != ErrorCode::UnknownWord && program_.lost.explains(failure)) return true;
  const bool text_names_are_lost = program_.has_unclosed_macro || program_.lost.includes_everything();
  if (text_names_are_lost && text_.find('{') != std::string_view::npos) return true;
  if (failure.code != ErrorCode::Undefined || !failure.range.start.known()) return false;
  const std::string_view name = job_.sources.text_of(failure.range);
  // One of its namespaces may be lost.
  return std::ranges::any_of(split(name, '.'),
                             [this](std::string_view part) { return program_.lost.includes(part); });
}

void Pass::abandon(ErrorCode code, const std::string& message, std::string hint) {
  job_.diagnostics.error(code, whole_statement(), message).hint(std::move(hint));
  throw Abandoned{};
}

void Pass::run() {
  names_.enter_frame(false);
  define_from_command_line();
  run_block(0, static_cast<std::uint32_t>(statements_.size()));
  names_.leave_frame();
}

void Pass::define_from_command_line() {
  for (const auto& [name, text] : job_.options.text_names) names_.set_text(name, text, Level::Global);
  for (const std::string& definition : job_.options.defines) {
    const auto [name, text] = split_definition(definition);
    if (job_.options.defines_are_text_too) names_.set_text(name, std::string(text), Level::Global);
    try {
      define_constant(name, value(text, 0, true), false);
    } catch (const Failure& failure) {
      // Text that is no expression can still serve as {NAME}.
      if (job_.options.defines_are_text_too) continue;
      throw Failure(failure.code,
                    fmt::format("in {} on the command line: {}", quote(definition), failure.what()));
    }
  }
}

void Pass::abandon_endless_run() {
  abandon(ErrorCode::Limit,
          fmt::format("macros and loops run more than {} statements, or make more than {} names",
                      limits::expansions, limits::expansions / 4),
          "is there a 'while' or a macro that never ends?");
}

void Pass::count_octets(std::size_t octets) {
  if ((handled_octets_ += octets) <= limits::expanded_octets) return;
  abandon(ErrorCode::Limit,
          fmt::format("{{names}}, functions, arrays and messages add up to more than {} MiB",
                      limits::expanded_octets / limits::mebibyte),
          "does a name stand for itself, or a loop never end?");
}

Pass::FormulaFrame::FormulaFrame(Pass& pass) : pass_(pass) {
  pass.count_step();
  if (++pass.formula_depth_ > limits::nesting) {
    pass.abandon(
        ErrorCode::Limit, fmt::format("calls are nested more than {} deep", limits::nesting),
        "an 'expression' that calls itself needs a '?' that ends it, and a 'define' cannot call itself");
  }
  pass.names_.enter_frame(true);
}

Pass::FormulaFrame::~FormulaFrame() {
  pass_.names_.leave_frame();
  --pass_.formula_depth_;
}

inline std::string_view Pass::begin(Statement& statement, std::string& buffer) {
  const Sources& sources = job_.sources;
  statement_ = &statement;
  at_ = statement.location;
  text_ = statement.text;
  if (expansion_ != OriginId::None && sources.origin(expansion_).file == sources.file_id(at_))
    at_.origin = expansion_;
  count_step();
  if (!statement.has_braces) return statement.text;
  buffer = statement.text;
  substitute(buffer);
  return text_ = trim(buffer);
}

inline void Pass::run_plain(Statement& statement, std::string& buffer) {
  const std::string_view text = begin(statement, buffer);
  if (const auto* encoded = std::get_if<EncodedInstruction>(&statement.meaning))
    return write_encoded(encoded->octets, encoded->size);
  if (const auto* parsed = std::get_if<ParsedInstruction>(&statement.meaning))
    return write_instruction(*parsed, text.substr(parsed->start, parsed->length));
  if (std::holds_alternative<LabelDefinition>(statement.meaning))
    return define_label(text.substr(0, text.size() - 1));
  obey(text);
}

void Pass::run_block(std::uint32_t first, std::uint32_t end) {
  if (++depth_ > 2 * limits::nesting) {
    abandon(ErrorCode::Limit,
            fmt::format("macros and blocks are nested more than {} deep", 2 * limits::nesting),
            "a macro that calls itself needs an 'if' that ends it");
  }
  std::string buffer;
  for (std::uint32_t index = first; index < end; ++index) {
    if (statements_[index].role != Role::Plain) {
      index = run_compound(index);
      continue;
    }
    try {
      run_plain(statements_[index], buffer);
    } catch (const Failure& failure) {
      report(failure);
    }
  }
  --depth_;
}

/// The condition of the `if`, `else if` or `while` at `index`. False if it has an error.
bool Pass::holds(std::uint32_t index) {
  std::string buffer;
  try {
    Statement& statement = statements_[index];
    return value(heading_of(begin(statement, buffer), statement.role), pc(), true) != 0;
  } catch (const Failure& failure) {
    refuse(index, failure);
    return false;
  }
}

/// A heading can fail in the first pass alone, so the error is reported at once and the block is never run
/// again.
void Pass::refuse(std::uint32_t index, const Failure& failure) {
  report_now(failure);
  statements_[index].role = Role::Refused;
}

std::uint32_t Pass::skip_refused(std::uint32_t index) {
  std::uint32_t end = index;
  while (statements_[end].role != Role::End) end = statements_[end].partner;
  if (program_.skipped.insert(statements_[index].location).second) {
    const bool is_condition =
        statements_[index].text.starts_with("if ") || statements_[index].text.starts_with("while ");
    for (std::uint32_t each = is_condition ? index + 1 : index; each < end; ++each)
      program_.lost.add_words_of(statements_[each].text);
  }
  return end;
}

std::uint32_t Pass::run_branches(std::uint32_t index) {
  for (bool taken = false; statements_[index].role != Role::End; index = statements_[index].partner) {
    if (taken) continue;
    const Role role = statements_[index].role;
    taken = role == Role::Else || (role != Role::Refused && holds(index));
    if (statements_[index].role == Role::Refused) return skip_refused(index);
    if (taken) run_block(index + 1, statements_[index].partner);
  }
  return index;
}

std::uint32_t Pass::run_compound(std::uint32_t index) {
  Statement& opener = statements_[index];
  if (opener.role == Role::End) return index;  // what is left of an unclosed block
  if (opener.role == Role::While) {
    const std::size_t failures = failures_;
    while (opener.role == Role::While && failures_ == failures && holds(index))
      run_block(index + 1, opener.partner);
  } else if (opener.role == Role::Group) {
    std::string buffer;
    try {
      obey(heading_of(begin(opener, buffer), opener.role));
    } catch (const Failure& failure) {
      report(failure);
    }
    run_block(index + 1, opener.partner);
  } else if (opener.role == Role::Macro || opener.role == Role::Namespace || opener.role == Role::Function) {
    std::string buffer;
    try {
      const std::string_view text = begin(opener, buffer);
      if (opener.role == Role::Macro) {
        define_macro(text, index);
      } else {
        run_scope(trim(heading_of(text, opener.role)), index);
      }
    } catch (const Failure& failure) {
      refuse(index, failure);
    }
  } else {
    return run_branches(index);
  }
  return opener.role == Role::Refused ? skip_refused(index) : opener.partner;
}

/// A namespace or a function.
void Pass::run_scope(std::string_view name, std::uint32_t index) {
  if (!lexical::matches<grammar::Name>(name))
    throw Failure(ErrorCode::Syntax, locate(name), quote(name) + " is not a name");
  if (statements_[index].role == Role::Function) define_constant(name, pc(), true);
  names_.enter_scope(name);
  run_block(index + 1, statements_[index].partner);
  names_.leave_scope();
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
  chunk.octets.resize(size_);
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
    Program program(job);
    read_statements(job, program);
    Pass(job, program, 1).run();
    Pass second(job, program, 2);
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
