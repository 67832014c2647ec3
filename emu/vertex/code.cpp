#include "emu/vertex/code.hpp"

namespace asmkit::vertex {
namespace {

Datum datum_of(const Literal& literal) {
  return std::visit(
      [](const auto& value) -> Datum {
        if constexpr (std::is_same_v<decltype(value), const std::string&>)
          return std::make_shared<const std::string>(value);
        else
          return value;
      },
      literal);
}

}  // namespace

Code::Code(ByteView file) : program_(load(file)) {
  for (Package& package : program_.packages) {
    for (Function& function : package.functions) {
      function.code.push_back({.id = Id::Return, .address = function.end_address});  // implied at the end
      first_steps_[&function] = steps.size();
      for (const Instruction& instruction : function.code) steps.push_back({&instruction, &function});
      add_labels(package, function);
    }
  }
  entry = first_step(program_.entry);
  for (const Package& package : program_.packages) {
    std::vector<Datum> globals;
    globals.reserve(package.globals.size());
    for (const Literal& global : package.globals) globals.push_back(datum_of(global));
    for (const Function& function : package.functions) look_up_names(package, function, globals);
  }
}

std::size_t Code::first_step(std::pair<std::size_t, std::size_t> place) const {
  return first_steps_.at(&program_.packages[place.first].functions[place.second]);
}

void Code::add_labels(const Package& package, const Function& function) {
  const Signature& signature = function.signature;
  // Of several labels at one address, the last is the one that is shown.
  for (const std::string& name :
       {signature.qualified(package.name), package.name + ":" + signature.name, signature.name}) {
    labels.symbols.push_back({label_names_.emplace_back(name),
                              {function.code[0].address, 0},
                              Binding::Local,
                              Memory::Program,
                              {}});
  }
}

void Code::look_up_names(const Package& package, const Function& function, std::span<const Datum> globals) {
  const std::size_t first = first_steps_.at(&function);
  std::map<std::string_view, std::size_t> jump_targets;
  for (const Label& label : function.labels) jump_targets[label.name] = first + label.index;
  for (Step& step : std::span(steps).subspan(first, function.code.size())) {
    const Instruction& instruction = *step.instruction;
    step.constant =
        instruction.id == Id::LoadGlobal ? globals[instruction.index] : datum_of(instruction.literal);
    if (!instruction.label.empty()) step.target = jump_targets[instruction.label];
    if (instruction.id != Id::Call) continue;
    const std::string callee = instruction.callee.qualified(package.name);
    if (library().contains(callee)) {
      step.builtin = library().at(callee);
    } else {
      step.target = first_step(program_.functions.at(callee));
    }
  }
}

}  // namespace asmkit::vertex
