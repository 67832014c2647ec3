#include "isa/tml/variables.hpp"

#include <fmt/format.h>

#include <map>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

// Each file of a TML program declares its variables, and may give them addresses with `@`. Only the linker
// sees all the files, so only then can we find a name with two types or addresses, or two variables in one
// place.

namespace asmkit::tml {
namespace {

/// "long sum" gives "sum". A label has no type, and stays as it is.
std::string_view without_type(std::string_view symbol) { return symbol.substr(symbol.find(' ') + 1); }

class VariableChecker {
 public:
  explicit VariableChecker(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  void declare(const Declaration& declaration) {
    const bool is_label = without_type(declaration.name) == declaration.name;
    const Variable variable{to_lower(declaration.name), declaration.name,
                            is_label ? declaration.address.program : declaration.address.data,
                            declaration.fixed ? Location{} : declaration.location};
    const Variable& first =
        by_name_.try_emplace(std::string(without_type(variable.name)), variable).first->second;
    if (first.name != variable.name || first.address != variable.address ||
        first.definition != variable.definition) {
      report_conflict(variable, first, declaration.location);
    }
    if (is_label || declaration.dropped) return;
    const Address end = variable.address + (variable.name.starts_with("int ") ? 1 : 2);
    if (declaration.fixed) {
      for (Address cell = variable.address; cell < end; ++cell) fixed_cells_[cell] = &first;
    } else if (const auto under = fixed_cells_.lower_bound(variable.address);
               under != fixed_cells_.end() && under->first < end) {
      diagnostics_
          .error(ErrorCode::Layout, declaration.location,
                 fmt::format("{} would lie on {}", quote(variable.written), quote(under->second->written)))
          .hint("give it an address too");
    }
  }

 private:
  struct Variable {
    /// In lower case, and as the source has it.
    std::string name;
    std::string_view written;
    Address address = 0;
    /// Unknown for an `@` variable, which each file that uses it declares again.
    Location definition;
  };

  void report_conflict(const Variable& variable, const Variable& first, Location at) {
    Diagnostic& error =
        diagnostics_.error(ErrorCode::Redefined, at,
                           fmt::format("{} is already defined as {}, at 0x{:04X}", quote(variable.written),
                                       quote(first.written), first.address));
    if (first.definition.known()) error.note(first.definition, "the first definition is here");
  }

  Diagnostics& diagnostics_;
  std::map<std::string, Variable, std::less<>> by_name_;
  std::map<Address, const Variable*> fixed_cells_;
};

void check_variables(std::span<const Declaration> declarations, Diagnostics& diagnostics) {
  VariableChecker checker(diagnostics);
  for (const bool fixed : {true, false}) {
    for (const Declaration& declaration : declarations) {
      if (declaration.fixed == fixed) checker.declare(declaration);
    }
  }
}

/// An `@` variable is a constant of its file, so `extern` cannot find it.
std::string_view explain_undefined(std::string_view symbol, std::string_view constant) {
  return to_lower(constant) == symbol
             ? "a variable with an address of its own is declared with it in each file"
             : "";
}

}  // namespace

std::string typed_symbol(Type type, std::string_view name) {
  return fmt::format("{} {}", type_names[index_of(type)], to_lower(name));
}

constinit const TypedNames typed_variables{.without_type = without_type,
                                           .check_declarations = check_variables,
                                           .explain_undefined = explain_undefined,
                                           .has_private_names = false,
                                           .ignores_case = true};

}  // namespace asmkit::tml
