// The Vertex machine checks no types and no stack depths as it runs. That is safe because they are proved
// here first: the stack's types are followed along every path of a function, and paths that meet must agree.

#include "isa/vertex/verifier.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "isa/vertex/library.hpp"

namespace asmkit::vertex {
namespace {

using Types = std::vector<Type>;

std::string describe(std::span<const Type> types) {
  return types.empty() ? "nothing"
                       : joined(types, ", ", [](Type type) { return type_names[index_of(type)]; });
}

std::string library_hint(const Signature& callee) {
  if (callee.package() == "std.fio") return "std.fio is not supported";
  std::vector<std::string> same_name;
  SpellingHint hint(callee.name);
  for (const auto& entry : library()) {
    const std::string_view name = std::string_view(entry.first).substr(0, entry.first.find('('));
    if (name == callee.name) same_name.push_back(entry.first);
    hint.consider(name);
  }
  return same_name.empty() ? hint.text() : "there is " + joined(same_name, " and ", std::identity{});
}

class FunctionVerifier {
 public:
  FunctionVerifier(const Package& package, const Function& function)
      : package_(package), function_(function) {}

  void check_names(Diagnostics& diagnostics) {
    for (const Label& label : function_.labels) {
      if (!labels_.emplace(label.name, label.index).second)
        diagnostics.error(ErrorCode::Redefined, label.location,
                          fmt::format("label {} is already defined", quote(label.name)));
    }
    for (const Instruction& instruction : function_.code) {
      const Operand operand = row_of(instruction.id).operand;
      if (operand == Operand::Label && !labels_.contains(instruction.label)) {
        diagnostics.error(ErrorCode::Undefined, instruction.location,
                          "undefined label " + quote(instruction.label));
      } else if (operand == Operand::Index && instruction.index >= variables_of(instruction).count) {
        const auto [what, count] = variables_of(instruction);
        diagnostics.error(ErrorCode::Undefined, instruction.location,
                          fmt::format("there is no {} {}: there {}", what, instruction.index,
                                      count == 0 ? "are none" : fmt::format("are 0 to {}", count - 1)));
      } else if (operand == Operand::Signature && is_library_package(instruction.callee.package()) &&
                 !library().contains(instruction.callee.text())) {
        diagnostics
            .error(ErrorCode::Undefined, instruction.location,
                   "the library has no " + quote(instruction.callee.text()))
            .hint(library_hint(instruction.callee));
      }
    }
  }

  /// Throws Failure.
  void check_types() {
    for (const Label& label : function_.labels) stacks_.emplace(label.index, std::nullopt);
    arrive(0, function_.location);
    while (!pending_.empty()) {
      const std::size_t start = pending_.back();
      pending_.pop_back();
      follow_from(start);
    }
  }

 private:
  struct VariableSet {
    std::string_view noun;
    std::size_t count;
  };

  [[nodiscard]] VariableSet variables_of(const Instruction& instruction) const {
    switch (row_of(instruction.id).variables) {
      case Variables::Globals: return {"global", package_.globals.size()};
      case Variables::Locals: return {"local", function_.locals.size()};
      default: return {"parameter", function_.signature.parameters.size()};
    }
  }

  [[nodiscard]] const Instruction& instruction_at(std::size_t index) const {
    return index < function_.code.size() ? function_.code[index] : implied_return_;
  }

  /// Goes on until the path ends or comes to a label.
  void follow_from(std::size_t index) {
    stack_ = *stacks_[index];
    while (step(instruction_at(index))) {
      ++index;
      if (stacks_.contains(index)) return arrive(index, instruction_at(index).location);
    }
  }

  /// A path reaches the instruction at `index` with `stack_`.
  void arrive(std::size_t index, Location from) {
    std::optional<Types>& known = stacks_[index];
    if (!known) pending_.push_back(index);
    if (known && *known != stack_)
      throw Failure(ErrorCode::Type, from,
                    fmt::format("paths meet with different stacks: one holds {}, and another {}",
                                describe(stack_), describe(*known)));
    known = stack_;
  }

  /// Pops values that must have the `wanted` types.
  void take(const Instruction& instruction, const Types& wanted) {
    const auto top = std::span(stack_).last(std::min(wanted.size(), stack_.size()));
    if (!std::ranges::equal(top, wanted)) {
      throw Failure(ErrorCode::Type, instruction.location,
                    fmt::format("{} needs {} on the stack, and finds {}",
                                quote(row_of(instruction.id).mnemonic), describe(wanted), describe(top)));
    }
    stack_.resize(stack_.size() - wanted.size());
  }

  /// Applies the instruction to `stack_`. False if the next instruction is not reached from it.
  bool step(const Instruction& instruction) {
    const Id id = instruction.id;
    const Row& row = row_of(id);
    if (stack_.size() < row.untyped_inputs) {
      throw Failure(ErrorCode::Type, instruction.location,
                    fmt::format("{} needs {} on the stack, and finds {}", quote(row.mnemonic),
                                count_of(row.untyped_inputs, "value"), describe(stack_)));
    }
    const Signature& own = function_.signature;
    switch (id) {
      case Id::Nop: break;
      case Id::JumpFalse:
      case Id::JumpTrue: take(instruction, {Type::Bool}); [[fallthrough]];
      case Id::Jump:
        arrive(labels_.at(instruction.label), instruction.location);
        return row.flow == Flow::Branch;
      case Id::Return:
        if (own.result != Type::Void) take(instruction, {own.result});
        return false;
      case Id::Call:
        take(instruction, instruction.callee.parameters);
        if (instruction.callee.result != Type::Void) stack_.push_back(instruction.callee.result);
        return !never_returns(instruction.callee);
      case Id::Pop: stack_.pop_back(); break;
      case Id::Dup: stack_.push_back(stack_.back()); break;
      case Id::Rot: std::swap(stack_.back(), stack_[stack_.size() - 2]); break;
      case Id::Flip: std::ranges::reverse(stack_); break;
      case Id::Clear: stack_.clear(); break;
      case Id::Literal: stack_.push_back(static_cast<Type>(instruction.literal.index())); break;
      case Id::LoadGlobal:
        stack_.push_back(static_cast<Type>(package_.globals[instruction.index].index()));
        break;
      case Id::LoadParameter: stack_.push_back(own.parameters[instruction.index]); break;
      case Id::LoadLocal: stack_.push_back(function_.locals[instruction.index]); break;
      case Id::StoreLocal: take(instruction, {function_.locals[instruction.index]}); break;
      case Id::StoreParameter: take(instruction, {own.parameters[instruction.index]}); break;
    }
    if (stack_.size() > deepest_stack)
      throw Failure(ErrorCode::Limit, instruction.location,
                    fmt::format("a function's stack holds at most {} values", deepest_stack));
    return true;
  }

  const Package& package_;
  const Function& function_;
  const Instruction implied_return_{.id = Id::Return, .location = function_.end};
  std::map<std::string_view, std::size_t> labels_;
  /// The stack at the entry and at each label, by instruction index. Nothing until a path has arrived there.
  std::map<std::size_t, std::optional<Types>> stacks_;
  /// The places in `stacks_` that have been reached, but not yet followed.
  std::vector<std::size_t> pending_;
  Types stack_;
};

}  // namespace

void verify(const Package& package, Diagnostics& diagnostics) {
  if (is_library_package(package.name))
    diagnostics.error(ErrorCode::Redefined, package.location,
                      "names that begin with 'std.' belong to the library");
  if (package.globals.size() > most_numbered)
    diagnostics.error(ErrorCode::Limit, package.location,
                      fmt::format("a package has at most {} globals", most_numbered));
  for (const Function& function : package.functions) {
    const std::size_t errors = diagnostics.error_count();
    if (function.locals.size() > most_numbered)
      diagnostics.error(ErrorCode::Limit, function.location,
                        fmt::format("a function has at most {} locals", most_numbered));
    FunctionVerifier verifier(package, function);
    verifier.check_names(diagnostics);
    try {
      if (diagnostics.error_count() == errors) verifier.check_types();
    } catch (const Failure& failure) {
      diagnostics.report(failure);
    }
  }
}

}  // namespace asmkit::vertex
