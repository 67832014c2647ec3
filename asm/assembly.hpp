#pragma once

#include <deque>
#include <functional>
#include <map>
#include <set>

#include "asm/assembler.hpp"
#include "asm/directive_line.hpp"
#include "asm/foreign_comment.hpp"
#include "asm/word_namer.hpp"

// core0 and core0-draft have different tokens, but the same `%` directives, macros, labels and expressions.
// Assembly is the shared part. It reads a source once from top to bottom, obeys each directive, and hands the
// text between directives to the target's Dialect.

namespace asmkit {

/// The part of a language that belongs to one target: the tokens between the directives.
class Dialect {
 public:
  virtual ~Dialect() = default;
  /// Assembles tokens up to the next directive, and returns the text from there on. A token that fails is
  /// passed to `Assembly::recover`.
  virtual std::string_view assemble(ScopedText text) = 0;
  /// Returns the text from the next directive on, and assembles nothing.
  [[nodiscard]] virtual std::string_view skip(std::string_view text) const = 0;
  [[nodiscard]] virtual bool is_mnemonic(std::string_view name) const = 0;
  /// Whether `name` is an instruction that is written `name:operand`.
  [[nodiscard]] virtual bool takes_operand(std::string_view name) const = 0;
};

struct Macro {
  struct Parameter {
    std::string_view name;
    /// Empty if an argument is required.
    ScopedText default_argument{};
    /// `:vararg`. Only the last parameter can be.
    bool is_list = false;
  };

  std::vector<Parameter> parameters;
  ScopedText body;
  Location location;
  /// It has no `%endmacro`, so `body` is a guess.
  bool unclosed = false;
};

/// The assembly of one source file, with all that it includes.
class Assembly {
 public:
  explicit Assembly(const AssembleJob& assemble_job);

  std::optional<Object> run(Dialect& dialect);

  // assembly.cpp
  static std::vector<std::string_view> directive_names();
  [[nodiscard]] const Macro* find_macro(std::string_view name) const { return lookup(macros_, name); }
  void offer_names(SpellingHint& hint) const;
  /// Assembles a macro's argument as a token. Throws Failure.
  void assemble_argument(ScopedText argument);

  // macro_use.cpp
  /// `arguments` is the text after the colon, if there is one. Throws Failure.
  void use_macro(const Macro& macro, ScopedText name, std::optional<ScopedText> arguments);
  /// The arguments of a `:vararg` parameter that is used at `at`. They count toward the limit on expansion.
  std::span<const LocalName> items_of(const LocalName& list, Location at);

  // name_clashes.cpp
  /// Defines the label of the token `name:`. Throws Failure if that was meant as the use of a macro.
  void define_colon_label(ScopedText name);
  /// Throws the Failure for `name:`, where `name` is an instruction or a macro.
  [[noreturn]] void refuse_colon_label(ScopedText name);

  // recovery.cpp
  /// Reports why `token` failed. `text` is what the dialect was given. If the token turns out to begin a
  /// comment of another language, this leaves the dialect by an exception, and reading goes on after it.
  void recover(const Failure& failure, ScopedText token, std::string_view text);

  const AssembleJob& job;
  const OriginId root;
  NameRecorder names;
  LostNames lost;
  ObjectBuilder builder;
  Labels labels;
  Values values;
  WordNamer words;
  /// Constants that are named like an instruction, with their definitions.
  StringMap<Location> shadowed_mnemonics;

 private:
  /// An `%if` whose chosen branch is being read.
  struct Conditional {
    Location location;
    bool had_else = false;
    /// Made up after an `%else` that had no `%if`, so that its `%endif` is no second error.
    bool made_up = false;
  };
  /// How far the text of one scope has been read.
  struct Reading {
    ScopedText rest;
    std::vector<Conditional> conditionals;
  };
  struct OpenFile {
    std::optional<FileIdentity> identity;
    /// The offset of the `%include` in this file that is being obeyed.
    std::uint32_t include_offset = 0;
    /// A second reading of this file might not come to that `%include`.
    bool include_is_conditional = false;
  };
  /// A label written `name:` that may have been meant as `name:operand`.
  struct DoubtfulLabel {
    SymbolId symbol;
    Location location;
  };
  /// Thrown by `recover`: the dialect is to start again at `rest`.
  struct Resume {
    std::string_view rest;
  };
  struct TestBody {
    ScopedText text;
    /// Of the `%endtest`.
    Location end;
  };
  struct OpenRoutine {
    /// Of the `%routine`.
    SourceRange range;
    const Scope* scope = nullptr;
    SectionId section{};
    SectionId section_after{};
    /// What to go back to at its end.
    std::vector<SectionId> earlier_sections;
    bool recorded_lines = false;
    std::size_t earlier_failures = 0;
  };
  struct Directive;
  static std::span<const Directive> directives();

  // assembly.cpp
  void read(ScopedText text);
  std::string_view assemble_tokens(ScopedText text);
  void obey(Reading& reading);
  [[noreturn]] void unknown_directive(DirectiveLine& line);
  Scope& enter(const Origin& origin, Scope* enclosing, std::size_t octets);
  void leave(Scope& scope);
  void count_text(std::size_t octets, Location at);
  void read_file(Scope& scope, FileId file);
  void define_from_command_line(const std::string& definition);
  Object finish();

  // macro_use.cpp
  LocalName bind_argument(ScopedText argument, std::forward_list<Scope>& snapshots);
  /// Appends the argument, or all those of a list.
  void add_argument(ScopedText argument, std::vector<LocalName>& passed, std::forward_list<Scope>& snapshots);
  LocalName bind_default(ScopedText text, Scope& macro_scope);
  void bind_parameters(const Macro& macro, std::span<const LocalName> passed, Scope& scope);
  /// The rest of the line, as arguments.
  std::vector<LocalName> take_arguments(DirectiveLine& line, std::string_view what);
  ScopedText freeze(ScopedText argument, std::forward_list<Scope>& snapshots);

  // name_clashes.cpp
  [[nodiscard]] Failure colon_failure(std::string_view name, Location at) const;
  void doubt_earlier_label(std::string_view macro_name);
  void check_doubtful_labels();
  void check_hex_tokens();

  // recovery.cpp
  /// Ends the assembly if no more errors would be shown.
  void report(const Failure& failure);
  /// With those that were not shown.
  [[nodiscard]] std::size_t failures() const { return job.diagnostics.error_count() + failures_held_back_; }
  [[noreturn]] void abandon_at_limit(Location at, std::string message, std::string hint = {});
  /// Reports a comment of another language on the line, and takes it off.
  void drop_foreign_comment(DirectiveLine& line, Reading& reading);
  /// For text that an error keeps from being read.
  void lose(ScopedText text);
  /// For a directive whose end is missing: the lines of `text` that are indented under it.
  [[nodiscard]] std::string_view indented_under(const DirectiveLine& line, std::string_view text) const;

  // control_directives.cpp
  /// Moves past the next of `wanted` that is not inside a nested `opener`. The last of `wanted` is the one
  /// that closes. If there is none, reports that at `from` and leaves `reading` as it was.
  std::optional<DirectiveLine> skip_to(Reading& reading, const DirectiveLine& from, std::string_view opener,
                                       std::initializer_list<std::string_view> wanted);
  std::optional<DirectiveLine> skip_branch(Reading& reading, const DirectiveLine& from);
  void skip_other_branches(Reading& reading, const DirectiveLine& from, bool had_else);
  struct Body {
    ScopedText text;
    bool unclosed = false;
  };
  Body take_body(Reading& reading, const DirectiveLine& line, std::string_view closer);
  bool condition_holds(DirectiveLine& line);
  bool is_defined(ScopedText name);
  bool spelled_alike(DirectiveLine& line);
  /// Reads `body` once for each turn, after `bind` has added the turn's names to its scope.
  void read_turns(const DirectiveLine& line, ScopedText body, std::size_t turns,
                  const std::function<void(Scope&, std::uint32_t)>& bind);
  [[nodiscard]] bool closes_a_cycle(const std::optional<FileIdentity>& file) const;
  void on_if(DirectiveLine& line, Reading& reading);
  void on_else(DirectiveLine& line, Reading& reading);
  void on_endif(DirectiveLine& line, Reading& reading);
  void on_for(DirectiveLine& line, Reading& reading);
  void on_repeat(DirectiveLine& line, Reading& reading);
  void on_stray_end(DirectiveLine& line, Reading& reading);
  void on_include(DirectiveLine& line, Reading& reading);
  void on_once(DirectiveLine& line, Reading& reading);

  // macro_definition.cpp
  void define_macro(ScopedText name, DirectiveLine& line, const Body& body);
  void on_macro(DirectiveLine& line, Reading& reading);

  // data_directives.cpp
  void define_member(ScopedText owner, std::string_view member, ScopedText written, std::int64_t number);
  void on_members(DirectiveLine& line, Reading& reading);
  void on_reserve(DirectiveLine& line, Reading& reading);
  void on_table(DirectiveLine& line, Reading& reading);
  void on_incbin(DirectiveLine& line, Reading& reading);
  void on_cells(DirectiveLine& line, Reading& reading);
  void on_string(DirectiveLine& line, Reading& reading);

  // content_directives.cpp
  void on_constant(DirectiveLine& line, Reading& reading);
  void on_align(DirectiveLine& line, Reading& reading);
  void on_local(DirectiveLine& line, Reading& reading);
  void on_weak(DirectiveLine& line, Reading& reading);
  void on_section(DirectiveLine& line, Reading& reading);
  void on_endsection(DirectiveLine& line, Reading& reading);
  void on_block(DirectiveLine& line, Reading& reading);
  void on_assert(DirectiveLine& line, Reading& reading);
  void on_message(DirectiveLine& line, Reading& reading);
  void on_targets(DirectiveLine& line, Reading& reading);
  void on_allow(DirectiveLine& line, Reading& reading);
  /// Takes a file's name off the line, and returns the path of that file. Throws Failure.
  std::string take_path(DirectiveLine& line);

  // routine_directives.cpp
  void on_effect(DirectiveLine& line, Reading& reading);
  void on_max_cycles(DirectiveLine& line, Reading& reading);
  void on_routine(DirectiveLine& line, Reading& reading);
  void on_endroutine(DirectiveLine& line, Reading& reading);
  void end_routine();
  /// Reports that the open routine has no `%endroutine`, and ends it.
  void end_unclosed_routine();

  // test_directives.cpp
  /// Nothing if the block is not closed.
  std::optional<TestBody> take_test_body(Reading& reading, const DirectiveLine& line);
  std::string identify_test(std::string_view name, Location at);
  void assemble_test(std::string_view name, Location at, const TestBody& body);
  void on_test(DirectiveLine& line, Reading& reading);
  void on_test_directive(DirectiveLine& line, Reading& reading);

  Dialect* dialect_ = nullptr;
  std::deque<Scope> scopes_;
  /// A macro needs the scopes that were open when it was defined, so the first so many are never dropped.
  std::size_t scopes_kept_ = 0;
  std::size_t depth_ = 0;
  std::size_t expansions_ = 0;
  std::size_t expanded_octets_ = 0;
  std::unordered_map<std::string_view, Macro> macros_;
  /// Outermost first.
  std::vector<OpenFile> open_files_;
  std::set<FileIdentity> read_once_;
  /// The path and the octets of the last `%incbin`, as a source may take many slices of one file.
  std::pair<std::string, std::string> last_binary_;
  std::vector<SectionId> earlier_sections_;
  std::vector<DoubtfulLabel> doubtful_labels_;
  std::optional<OpenRoutine> routine_;
  bool in_test_ = false;
  /// Those that the open `%test` block has defined.
  std::vector<std::string_view> test_macros_;
  /// These two are for `identify_test`.
  std::map<FileId, std::string> file_identities_;
  std::map<std::string, std::size_t> tests_seen_;
  /// Text whose failures would only repeat the one just before it.
  SourceRange muted_;
  /// Those that were not shown.
  std::size_t failures_held_back_ = 0;
};

}  // namespace asmkit
