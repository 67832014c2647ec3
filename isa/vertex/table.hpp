#pragma once

#include <variant>

#include "base/source.hpp"
#include "isa/isa.hpp"

/// Vertex, a typed stack VM, in its draft 2.5.
namespace asmkit::vertex {

extern const Isa isa;

/// The values are the type codes.
enum class Type : std::uint8_t { Void, Bool, Int, Float, String };
inline constexpr auto type_names = std::to_array<std::string_view>({"vd", "bl", "int", "fl", "str"});

/// The values are the opcodes.
enum class Id : std::uint8_t {
  Nop,
  Jump,
  JumpFalse,
  JumpTrue,
  Call,
  Return,
  Pop,
  Dup,
  Rot,
  Flip,
  Clear,
  Literal,
  LoadGlobal,
  LoadParameter,
  LoadLocal,
  StoreLocal,
  StoreParameter,
};

enum class Operand : std::uint8_t { None, Label, Signature, Literal, Index };

/// Where control goes after an instruction. A call counts as `Next`.
enum class Flow : std::uint8_t { Next, Branch, Jump, Return };
/// The variables among which an `Index` operand chooses.
enum class Variables : std::uint8_t { None, Globals, Parameters, Locals };

struct Row {
  std::string_view mnemonic;
  Operand operand;
  Flow flow;
  /// How many values it needs on the stack whose types do not matter.
  std::uint8_t untyped_inputs;
  Variables variables;
  std::string_view effect;
};

/// By opcode.
inline constexpr auto rows = std::to_array<Row>({
    {"nop", Operand::None, Flow::Next, 0, Variables::None, "nothing"},
    {"jmp.a", Operand::Label, Flow::Jump, 0, Variables::None, "jump"},
    {"jmp.f", Operand::Label, Flow::Branch, 0, Variables::None, "pop a bl; jump if it is false"},
    {"jmp.t", Operand::Label, Flow::Branch, 0, Variables::None, "pop a bl; jump if it is true"},
    {"call", Operand::Signature, Flow::Next, 0, Variables::None,
     "pop the arguments; push the result, unless it is vd"},
    {"ret", Operand::None, Flow::Return, 0, Variables::None, "return the top value, unless the result is vd"},
    {"pop", Operand::None, Flow::Next, 1, Variables::None, "drop the top value"},
    {"dup", Operand::None, Flow::Next, 1, Variables::None, "copy the top value"},
    {"rot", Operand::None, Flow::Next, 2, Variables::None, "exchange the top two values"},
    {"flp", Operand::None, Flow::Next, 0, Variables::None, "reverse this function's stack"},
    {"clr", Operand::None, Flow::Next, 0, Variables::None, "empty this function's stack"},
    {"ld.lt", Operand::Literal, Flow::Next, 0, Variables::None, "push a literal"},
    {"ld.gl", Operand::Index, Flow::Next, 0, Variables::Globals, "push a global"},
    {"ld.pr", Operand::Index, Flow::Next, 0, Variables::Parameters, "push a parameter"},
    {"ld.lc", Operand::Index, Flow::Next, 0, Variables::Locals, "push a local"},
    {"st.lc", Operand::Index, Flow::Next, 0, Variables::Locals, "pop into a local"},
    {"st.pr", Operand::Index, Flow::Next, 0, Variables::Parameters, "pop into a parameter"},
});
constexpr const Row& row_of(Id id) { return rows[index_of(id)]; }

/// The index of the alternative that it holds is the value's `Type`.
using Literal = std::variant<std::monostate, bool, std::int64_t, double, std::string>;

struct Signature {
  /// In a call it may begin with a package and a colon.
  std::string name{};
  std::vector<Type> parameters{};
  Type result = Type::Void;

  /// "name(int, str) -> vd".
  [[nodiscard]] std::string text() const;
  /// The same, with `in_package` and a colon before it if the name has no package of its own.
  [[nodiscard]] std::string qualified(std::string_view in_package) const;
  [[nodiscard]] std::string_view package() const {
    return std::string_view(name).substr(0, name.find(':') == std::string::npos ? 0 : name.find(':'));
  }
};

struct Instruction {
  Id id = Id::Nop;
  std::string label{};
  Signature callee{};
  Literal literal{};
  std::uint8_t index = 0;
  /// Known only if it was read from a source.
  Location location{};
  /// Its offset in the bytecode.
  Address address = 0;
};

struct Label {
  std::string name;
  /// The position in `Function::code` of the instruction after it.
  std::size_t index = 0;
  Location location{};
};

struct Function {
  Signature signature;
  bool is_public = false;
  std::vector<Type> locals{};
  std::vector<Label> labels{};
  std::vector<Instruction> code{};
  Location location{};
  /// Its closing brace, and the address past its code: a `ret` is implied there.
  Location end{};
  Address end_address = 0;
};

struct Package {
  std::string name;
  std::vector<std::string> uses{};
  std::vector<Literal> globals{};
  std::vector<Function> functions{};
  Location location{};
  /// From a source: where each of `uses` stands.
  std::vector<Location> use_locations{};
};

/// As a source writes it: "int 5".
std::string spell(const Literal& literal);
std::string spell(const Instruction& instruction);
/// The shortest digits that read back exactly.
std::string float_text(double value);

/// The manual's instruction reference, made from the table.
std::string reference();
/// The mnemonic, and what follows it in a source.
std::string synopsis_of(const Row& row);

}  // namespace asmkit::vertex
