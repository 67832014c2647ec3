#pragma once

#include <deque>

#include "emu/vertex/builtins.hpp"
#include "isa/vertex/bytecode.hpp"

namespace asmkit::vertex {

/// An instruction that is ready to run: its names have been looked up.
struct Step {
  const Instruction* instruction;
  const Function* function;
  /// For a jump or a call: where it goes, as an index into `Code::steps`.
  std::size_t target = 0;
  /// For a call to the library.
  std::optional<Builtin> builtin{};
  /// The literal or global that it pushes.
  Datum constant{};
};

/// A program, prepared for the interpreter. Bytecode refers to functions and labels by name, and looking one
/// up at each jump would be slow, so that is done once here. It never changes, so snapshots of a machine
/// share it.
class Code {
 public:
  /// Throws Failure if the bytecode is damaged.
  explicit Code(ByteView file);
  // The steps and labels point into it.
  Code(const Code&) = delete;
  Code& operator=(const Code&) = delete;

  /// The instructions of all functions, in order of address.
  std::vector<Step> steps;
  /// The first step of `main`.
  std::size_t entry = 0;
  /// A label for each function, under the same three names that it has when a source is debugged.
  DebugInfo labels;

 private:
  void add_labels(const Package& package, const Function& function);
  void look_up_names(const Package& package, const Function& function, std::span<const Datum> globals);
  /// `place` is the index of a package, and of a function in it.
  [[nodiscard]] std::size_t first_step(std::pair<std::size_t, std::size_t> place) const;

  Program program_;
  std::map<const Function*, std::size_t> first_steps_;
  std::deque<std::string> label_names_;
};

}  // namespace asmkit::vertex
