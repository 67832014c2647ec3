#pragma once

#include <set>

#include "link/words/effects.hpp"
#include "link/words/stack_names.hpp"

namespace asmkit::linking {

/// How control comes into a section other than by running on or by a jump that can be followed.
struct Entrances {
  std::vector<Point> called;
  /// The labels that are used as values, in order.
  std::vector<Point> taken;
  /// A routine that jumps to or from the middle of other code, and so cannot be followed alone.
  bool shares_code = false;
};

/// What is shared while the names of a program are followed.
struct WordContext {
  Context& link;
  Paths& paths;
  Effects& effects;
  /// By position.
  std::vector<Entrances> entrances;
  /// Bounds the work on all paths together.
  std::size_t steps_left = 0;

  /// It is followed alone, and not with the code outside routines.
  [[nodiscard]] bool stands_alone(const InputSection& section) const {
    return section.stored->is_routine && !entrances[section.position].shares_code;
  }
};

/// Follows the names along every path through one routine, or through all the code outside routines. Where
/// paths meet, only the names on which they agree go on.
class NameWalk {
 public:
  enum class Cause : std::uint8_t {
    /// By an instruction, or as an input of a callee.
    Taken,
    UnknownCall,
    ContradictedEffect,
    ComputedJump,
    VaryingInputs,
    RepeatedInput,
    TooManyNames,
    /// By an error that is reported elsewhere.
    Excused,
    /// These two are where paths meet.
    DifferentDepths,
    NotOnEveryPath,
  };
  struct Node;
  /// Why a name did not get past a node.
  struct Loss {
    const WordNote* name = nullptr;
    Cause cause = Cause::Taken;
    /// Just before the node.
    StackNames stack{};
    /// Where paths meet: the one that came later, and its stack.
    const Node* other_path = nullptr;
    StackNames other_stack{};
  };
  /// What is known at a Place.
  struct Node {
    const Place* place = nullptr;
    /// Before its step.
    StackNames names{};
    const WordNote* note = nullptr;
    /// The first is the one by which it was found.
    std::vector<const Node*> sources{};
    std::vector<Loss> losses{};
    /// 0 for what known paths reach. Each later one starts at code that no earlier one came to.
    std::uint32_t round = 0;
    Exit exit = Exit::None;
    bool is_instruction = false;
    bool visited = false;
    /// No path that can be followed leads here.
    bool is_stray = false;
  };

  /// `sections` are those with word notes, in order.
  NameWalk(WordContext& words, std::span<InputSection* const> sections);

  /// False if it gave up, at the limit on its work.
  bool follow();
  [[nodiscard]] const std::map<Place, Node>& nodes() const { return nodes_; }

 private:
  struct ByPlace {
    bool operator()(const Node* a, const Node* b) const { return *a->place < *b->place; }
  };

  void start_at_entries();
  void start_in_unreached_code();
  void start_stray(const Point& point);
  [[nodiscard]] bool has_reached(const Point& point) const;
  [[nodiscard]] bool covers(const InputSection& section) const;
  void drain();
  void visit(Node& node);
  /// False if control does not come back from it.
  bool apply(const Step& step, Node& node, StackNames& names);
  static void apply_note(const WordNote& note, Node& node, StackNames& names);
  static void lose(Node& node, const StackNames::Lost& lost, Cause cause);
  Node* merge(const Node* from, const Place& place, const StackNames& names);

  WordContext& words_;
  std::span<InputSection* const> sections_;
  std::size_t most_nodes_ = 0;
  std::map<Place, Node> nodes_;
  std::set<Node*, ByPlace> pending_;
  std::uint32_t round_ = 0;
  /// Code that is written after an instruction which does not lead there.
  std::vector<std::pair<Node*, Place>> dead_ends_;
  std::set<const InputSection*> with_computed_jumps_;
  bool gave_up_ = false;
};

/// Adds to `Context::word_errors` one error for each mistake that keeps uses of names from being placed.
void explain_failed_uses(WordContext& words, std::span<InputSection* const> sections,
                         std::span<const NameWalk::Node* const> failed);

}  // namespace asmkit::linking
