#pragma once

#include <deque>
#include <set>

#include "asm/assembler.hpp"
#include "asm/directive_line.hpp"
#include "base/paths.hpp"

namespace asmkit {

/// A target's part of a language with `%` directives: all that stands between them.
class Dialect {
 public:
  virtual ~Dialect() = default;
  /// Assembles tokens, and returns the text from the next directive on.
  virtual std::string_view assemble(Phrase text) = 0;
  /// The same, without assembling.
  [[nodiscard]] virtual std::string_view skip(std::string_view text) const = 0;
  [[nodiscard]] virtual bool is_mnemonic(std::string_view name) const = 0;
};

struct Macro {
  std::vector<std::string_view> parameters;
  Phrase body;
  Location location;
};

/// The assembly of one source file: it walks includes, macros, repeats and conditionals, obeys the other
/// directives, and hands the rest to a dialect.
class Assembly {
 public:
  explicit Assembly(const AssembleJob& assemble_job);

  std::optional<Object> run(Dialect& dialect);

  [[nodiscard]] const Macro* find_macro(std::string_view name) const;
  /// `arguments` is the text after the colon, if there is one.
  void use_macro(const Macro& macro, Phrase name, std::optional<Phrase> arguments);
  void offer_names(SpellingHint& hint) const;
  /// Ends the assembly if no more errors would be shown.
  void report(const Failure& failure);

  const AssembleJob& job;
  const OriginId root;
  ObjectBuilder builder;
  Labels labels;
  Values values;
  /// Constants whose bare name would be an instruction.
  StringMap<Location> shadowed_mnemonics;

 private:
  struct Conditional {
    Location location;
    bool had_else = false;
  };
  /// Where the reading of one scope's text has got to.
  struct Reading {
    Phrase rest;
    std::vector<Conditional> conditionals;
  };
  struct Directive;
  static std::span<const Directive> directives();

  // assembly.cpp
  void read(Phrase text);
  void obey(Reading& reading);
  Scope& enter(const Origin& origin, Scope* enclosing, std::size_t octets);
  void leave(Scope& scope);
  void read_file(Scope& scope, FileId file);
  void define_from_command_line(const std::string& definition);
  [[noreturn]] void abandon(Location at, std::string message, std::string hint = {});

  // control_directives.cpp
  /// Moves on to the next of `wanted` that is not inside a nested `opener`, and takes it.
  DirectiveLine skip_to(Reading& reading, const DirectiveLine& from, std::string_view opener,
                        std::initializer_list<std::string_view> wanted);
  Phrase take_body(Reading& reading, const DirectiveLine& line, std::string_view closer);
  bool condition_holds(DirectiveLine& line);
  void on_if(DirectiveLine& line, Reading& reading);
  void on_else(DirectiveLine& line, Reading& reading);
  void on_endif(DirectiveLine& line, Reading& reading);
  void on_macro(DirectiveLine& line, Reading& reading);
  void on_repeat(DirectiveLine& line, Reading& reading);
  void on_stray_end(DirectiveLine& line, Reading& reading);
  void on_include(DirectiveLine& line, Reading& reading);
  void on_once(DirectiveLine& line, Reading& reading);

  // content_directives.cpp
  void on_constant(DirectiveLine& line, Reading& reading);
  void on_cells(DirectiveLine& line, Reading& reading);
  void on_string(DirectiveLine& line, Reading& reading);
  void on_incbin(DirectiveLine& line, Reading& reading);
  void on_align(DirectiveLine& line, Reading& reading);
  void on_local(DirectiveLine& line, Reading& reading);
  void on_section(DirectiveLine& line, Reading& reading);
  void on_endsection(DirectiveLine& line, Reading& reading);
  void on_block(DirectiveLine& line, Reading& reading);
  void on_assert(DirectiveLine& line, Reading& reading);
  void on_message(DirectiveLine& line, Reading& reading);
  void on_effect(DirectiveLine& line, Reading& reading);
  void on_allow(DirectiveLine& line, Reading& reading);

  Dialect* dialect_ = nullptr;
  std::deque<Scope> scopes_;
  /// A macro outlives the scope that it was defined in, so this many scopes are never dropped.
  std::size_t scopes_kept_ = 0;
  std::size_t depth_ = 0;
  std::size_t expansions_ = 0;
  std::size_t expanded_octets_ = 0;
  std::unordered_map<std::string_view, Macro> macros_;
  /// The files being read, each with the offset of the `%include` in it that is being obeyed.
  std::vector<std::pair<std::optional<FileIdentity>, std::uint32_t>> includes_;
  std::set<FileIdentity> read_once_;
  std::vector<SectionId> earlier_sections_;
};

}  // namespace asmkit
