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
        diagnostics.error(label.location, fmt::format("label {} is already defined", quote(label.name)));
    }
    for (const Instruction& instruction : function_.code) {
      const Operand operand = row_of(instruction.id).operand;
      if (operand == Operand::Label && !labels_.contains(instruction.label)) {
        diagnostics.error(instruction.location, "undefined label " + quote(instruction.label));
      } else if (operand == Operand::Index && instruction.index >= numbered(instruction.id).second) {
        const auto [what, count] = numbered(instruction.id);
        diagnostics.error(instruction.location,
                          fmt::format("there is no {} {}: there {}", what, instruction.index,
                                      count == 0 ? "are none" : fmt::format("are 0 to {}", count - 1)));
      } else if (operand == Operand::Signature && is_library_package(instruction.callee.package()) &&
                 !library().contains(instruction.callee.text())) {
        diagnostics.error(instruction.location, "the library has no " + quote(instruction.callee.text()))
            .hint(library_hint(instruction.callee));
      }
    }
  }

  /// Throws Failure.
  void check_types() {
    for (const Label& label : function_.labels) stacks_[label.index];
    arrive(0, function_.location);
    while (!pending_.empty()) {
      std::size_t index = pending_.back();
      pending_.pop_back();
      stack_ = *stacks_[index];
      for (bool goes_on = true; goes_on; ++index) {
        const Instruction implied{.id = Id::Return, .location = function_.end};
        const Instruction& instruction = index < function_.code.size() ? function_.code[index] : implied;
        goes_on = step(instruction);
        if (!goes_on || !stacks_.contains(index + 1)) continue;
        arrive(index + 1,
               index + 1 < function_.code.size() ? function_.code[index + 1].location : function_.end);
        goes_on = false;
      }
    }
  }

 private:
  [[nodiscard]] std::pair<std::string_view, std::size_t> numbered(Id id) const {
    if (id == Id::LoadGlobal) return {"global", package_.globals.size()};
    if (id == Id::LoadLocal || id == Id::StoreLocal) return {"local", function_.locals.size()};
    return {"parameter", function_.signature.parameters.size()};
  }

  void arrive(std::size_t index, Location from) {
    std::optional<Types>& known = stacks_[index];
    if (!known) pending_.push_back(index);
    if (known && *known != stack_)
      throw Failure(from, fmt::format("paths meet with different stacks: one holds {}, and another {}",
                                      describe(stack_), describe(*known)));
    known = stack_;
  }

  void take(const Instruction& instruction, const Types& wanted) {
    const auto top = std::span(stack_).last(std::min(wanted.size(), stack_.size()));
    if (!std::ranges::equal(top, wanted)) {
      throw Failure(instruction.location,
                    fmt::format("{} needs {} on the stack, and finds {}",
                                quote(row_of(instruction.id).mnemonic), describe(wanted), describe(top)));
    }
    stack_.resize(stack_.size() - wanted.size());
  }

  /// False if the next instruction is not reached from this one.
  bool step(const Instruction& instruction) {
    const Id id = instruction.id;
    const std::size_t any_values = id == Id::Rot ? 2 : (id == Id::Pop || id == Id::Dup ? 1 : 0);
    if (stack_.size() < any_values) {
      throw Failure(instruction.location,
                    fmt::format("{} needs {} on the stack, and finds {}", quote(row_of(id).mnemonic),
                                count_of(any_values, "value"), describe(stack_)));
    }
    const Signature& own = function_.signature;
    switch (id) {
      case Id::Nop: break;
      case Id::JumpFalse:
      case Id::JumpTrue: take(instruction, {Type::Bool}); [[fallthrough]];
      case Id::Jump: arrive(labels_.at(instruction.label), instruction.location); return id != Id::Jump;
      case Id::Return:
        if (own.result != Type::Void) take(instruction, {own.result});
        return false;
      case Id::Call:
        take(instruction, instruction.callee.parameters);
        if (instruction.callee.result != Type::Void) stack_.push_back(instruction.callee.result);
        return instruction.callee.package() != "std.err" && instruction.callee.name != "std.env:exit";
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
      throw Failure(instruction.location,
                    fmt::format("a function's stack holds at most {} values", deepest_stack));
    return true;
  }

  const Package& package_;
  const Function& function_;
  std::map<std::string_view, std::size_t> labels_;
  /// At each place where paths can meet; empty until one has arrived.
  std::map<std::size_t, std::optional<Types>> stacks_;
  std::vector<std::size_t> pending_;
  Types stack_;
};

}  // namespace

void verify(const Package& package, Diagnostics& diagnostics) {
  if (is_library_package(package.name))
    diagnostics.error(package.location, "names that begin with 'std.' belong to the library");
  if (package.globals.size() > most_numbered)
    diagnostics.error(package.location, fmt::format("a package has at most {} globals", most_numbered));
  for (const Function& function : package.functions) {
    const std::size_t errors = diagnostics.error_count();
    if (function.locals.size() > most_numbered)
      diagnostics.error(function.location, fmt::format("a function has at most {} locals", most_numbered));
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
