#pragma once

#include <array>
#include <map>
#include <variant>

#include "asm/chip32/names.hpp"
#include "asm/lost_names.hpp"
#include "asm/name_recorder.hpp"
#include "isa/chip32/codec.hpp"

namespace asmkit::chip32 {

enum class Role : std::uint8_t {
  /// It neither opens nor closes a block.
  Plain,
  If,
  ElseIf,
  Else,
  While,
  /// `macro` or `inline`.
  Macro,
  Namespace,
  Function,
  /// A `{` alone or after a label. It opens no scope.
  Group,
  End,
  /// The heading of a block had an error, so the block is skipped.
  Refused,
};

/// All that an instruction's text decides. The value of its operand can differ each time that it is run.
struct ParsedInstruction {
  /// Every statement has room for one of these, so it is kept small.
  static constexpr std::size_t longest_statement = UINT8_MAX;

  /// Its position in `rows`. That is the short form, if there is a long one too.
  std::uint8_t row = 0;
  std::uint8_t x = 0;
  std::uint8_t y = 0;
  std::uint8_t third = 0;
  /// `bic x,#n` is `and x,#n` with the bits of n inverted.
  bool inverts = false;
  /// Its one operand that is an expression is just a name.
  bool is_name = false;
  /// Where its expression is in the statement.
  std::uint8_t start = 0;
  std::uint8_t length = 0;
};

/// An instruction whose octets are the same wherever it stands, and that earns no warning.
struct [[gnu::packed]] EncodedInstruction {
  /// The first octet is lowest.
  std::uint64_t octets = 0;
  std::uint8_t size = 0;
};

/// `name:`, where the name has no dot.
struct [[gnu::packed]] LabelDefinition {
  /// It holds for any run in the same scope.
  EntryId entry{};
};

struct Statement {
  /// Trimmed, with each run of blanks outside quotes as one space.
  std::string_view text;
  Location location;
  /// If it opens a block: the index of the statement that closes the block, or continues it with `else`.
  std::uint32_t partner = 0;
  Role role = Role::Plain;
  /// It may hold a `{name}`, so its text can change each time that it is run.
  bool has_braces = false;
  /// What its first run found out, for the later ones: in the second pass, a loop or a macro.
  std::variant<std::monostate, EncodedInstruction, ParsedInstruction, LabelDefinition> meaning{};
};

/// Takes `global` or `parent` off the start of a definition.
Level take_level(std::string_view& text);

/// What stands between the keywords and the `{` of a block's heading, such as the condition of an `if`.
std::string_view heading_of(std::string_view text, Role role);

/// A source with its includes, and what the two passes over it share.
struct Program {
  explicit Program(const AssembleJob& job) : names(job.sources), lost(job), recorder(job) {}

  std::vector<Statement> statements;
  Names names;
  LostNames lost;
  NameRecorder recorder;
  /// A macro has no `}`, so its body is run where it stands, with nothing for its `{parameters}`.
  bool has_unclosed_macro = false;
  /// The statements and blocks with errors whose names are in `lost` already.
  std::set<Location> skipped;
  /// The files of `insert` and `file.size`, by path. Both passes must see the same contents.
  std::map<std::string, std::string> binary_files;
  std::size_t binary_octets = 0;
};

/// Fills `program.statements`, and matches the blocks. Reports errors and goes on; throws Failure at a limit.
void read_statements(const AssembleJob& job, Program& program);

/// Splits at the commas outside quotes and parentheses. The items are not trimmed.
void split_list(std::string_view text, std::vector<std::string_view>& items);

}  // namespace asmkit::chip32
