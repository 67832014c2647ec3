#include "isa/vertex/table.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/text.hpp"
#include "isa/vertex/bytecode.hpp"
#include "isa/vertex/library.hpp"

namespace asmkit::vertex {
namespace {

constexpr std::array octet_fields = {plain_field("octet", 0, 1)};

}  // namespace

/// A symbol is a whole signature, so that functions can be overloaded.
constexpr TypedNames signatures{[](std::string_view symbol) { return symbol.substr(0, symbol.find('(')); }};

constinit const Isa isa = {
    .name = "vertex",
    .memories = {{1, "octet"}, {.cell_octets = 8, .cell_name = "value", .usual_cells = 0, .loaded = false}},
    .fields = octet_fields,
    .symbol_noun = "name",
    .seal = seal,
    .header_cells = header_octets,
    .typed_names = &signatures};

std::string Signature::text() const {
  return fmt::format("{}({}) -> {}", name,
                     joined(parameters, ", ", [](Type type) { return type_names[index_of(type)]; }),
                     type_names[index_of(result)]);
}

std::string Signature::qualified(std::string_view in_package) const {
  return package().empty() ? fmt::format("{}:{}", in_package, text()) : text();
}

std::string float_text(double value) { return std::isnan(value) ? "nan" : fmt::format("{}", value); }

std::string spell(const Literal& literal) {
  std::string text;
  if (const auto* truth = std::get_if<bool>(&literal)) text = *truth ? "true" : "false";
  if (const auto* integer = std::get_if<std::int64_t>(&literal)) text = std::to_string(*integer);
  if (const auto* real = std::get_if<double>(&literal)) text = float_text(*real);
  if (const auto* string = std::get_if<std::string>(&literal)) text = '"' + *string + '"';
  return fmt::format("{} {}", type_names[literal.index()], text);
}

std::string spell(const Instruction& instruction) {
  const Row& row = row_of(instruction.id);
  switch (row.operand) {
    case Operand::Label: return fmt::format("{} {}", row.mnemonic, instruction.label);
    case Operand::Signature: return fmt::format("{} {}", row.mnemonic, instruction.callee.text());
    case Operand::Literal: return fmt::format("{} {}", row.mnemonic, spell(instruction.literal));
    case Operand::Index: return fmt::format("{} {}", row.mnemonic, instruction.index);
    default: return std::string(row.mnemonic);
  }
}

std::string synopsis_of(const Row& row) {
  constexpr std::array<std::string_view, 5> operands = {"", " LABEL", " NAME(TYPES) -> TYPE", " TYPE LITERAL",
                                                        " N"};
  return std::string(row.mnemonic).append(operands[index_of(row.operand)]);
}

std::string reference() {
  std::string text = "# Vertex instructions\n\n| Byte | Statement | Effect |\n|---|---|---|\n";
  for (const Row& row : rows)
    text += fmt::format("| {:02X} | `{}` | {} |\n", &row - rows.data(), synopsis_of(row), row.effect);
  text += "\n## The library\n\n";
  for (const auto& entry : library()) text += fmt::format("- `{}`\n", entry.first);
  return text;
}

}  // namespace asmkit::vertex
