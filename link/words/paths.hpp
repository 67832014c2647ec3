#pragma once

#include <map>
#include <tuple>
#include <unordered_map>

#include "link/neighbours.hpp"
#include "link/targets.hpp"

// Where control can go from each place in the sections, before any has an address. The octets are read as the
// machine would read them, and never by the line table, which not every build has.

namespace asmkit::linking {

/// A place in a section's code. Word notes take no room, so several points can have one offset.
struct Point {
  const InputSection* section = nullptr;
  Offset offset = 0;
  /// The first of the section's notes that does not lie before this point.
  std::uint32_t note = 0;

  [[nodiscard]] auto key() const { return std::tuple(section->position, offset, note); }
  [[nodiscard]] bool ends_section() const { return offset == section->stored->chunks.program.octets.size(); }
  friend bool operator==(const Point&, const Point&) = default;
};

/// The loops that are open. 0 is none.
using NestId = std::uint32_t;

/// A point on a path, with what the path has to remember there.
struct Place {
  Point point;
  NestId nest = 0;
  /// It stands for the end of the innermost loop's turn, and not for the code at `point`.
  bool ends_turn = false;
  /// The size of the push just before it, if this instruction takes an address or a count from the stack.
  std::uint8_t after_push = 0;

  /// In the order of the source, so that most paths that meet have arrived before any goes on.
  friend bool operator<(const Place& a, const Place& b) {
    return std::tuple(a.point.key(), b.ends_turn, a.nest, a.after_push) <
           std::tuple(b.point.key(), a.ends_turn, b.nest, b.after_push);
  }
};

struct Callee {
  Point entry;
  std::string_view name{};
  /// The weak definition in the caller's file that gave way to it.
  std::optional<Point> replaced{};
};

/// How a step ends a path.
enum class Exit : std::uint8_t {
  None,
  Returns,
  /// By a jump to an address that only the run knows.
  Computed,
  /// Into something that cannot be read as code.
  Unreadable,
  /// At the end of a routine.
  RunsOff,
};

/// What happens at one place.
struct Step {
  const WordNote* note = nullptr;
  /// Null unless it is an instruction.
  const OpcodeRules* rules = nullptr;
  /// It is an `%expect`.
  bool empties_stack = false;
  /// It jumps to or calls an undefined label, which is reported elsewhere.
  bool is_undefined = false;
  /// For a call: all that it may call. Empty if that is not known.
  std::vector<Callee> callees{};
  Exit exit = Exit::None;
  std::vector<Place> next{};
  /// For an instruction: the code that is written after it, whether or not control goes there.
  std::optional<Place> following{};

  [[nodiscard]] bool calls() const { return rules != nullptr && rules->flow == Flow::Call; }
};

class Paths {
 public:
  explicit Paths(Context& context);

  [[nodiscard]] static Point point_at(const InputSection& section, Offset offset);
  /// Where a jump to the label arrives.
  [[nodiscard]] Point point_of(const Definition& label) const;
  Step step(const Place& place);
  /// The `%targets` of each instruction that has some, by its section's position and its offset.
  using DeclaredTargets =
      std::map<std::pair<std::size_t, Offset>, std::vector<const std::vector<Definition>*>>;
  [[nodiscard]] const DeclaredTargets& declared_targets() const { return declared_targets_; }
  /// Of the token at a place. Unknown if the build did not keep it.
  [[nodiscard]] Location location_of(const Place& place) const;

 private:
  struct Nest {
    NestId outer = 0;
    Point loop{};
    Point body{};
    Point end{};
    bool counted = false;
    std::size_t depth = 0;
  };

  [[nodiscard]] Place arrive(const Point& point, NestId nest) const;
  [[nodiscard]] Step end_turn(const Place& place) const;
  [[nodiscard]] Step leave_section(const Place& place) const;
  [[nodiscard]] std::optional<Step> pass_marker_or_gap(const Place& place) const;
  Step instruction(const Place& place);
  /// Where the instruction's `%targets`, its operand, or the push just before it, points. Empty if that is
  /// not known.
  std::vector<Callee> targets_of(const Place& place, const InstructionFacts& facts, Step& step) const;
  [[nodiscard]] bool follows_count_above_zero(const Place& place) const;
  void open_loop(const Place& place, const Point& end, Step& step);

  const Context& context_;
  Neighbours neighbours_;
  TargetLists target_lists_;
  DeclaredTargets declared_targets_;
  /// For a label that comes after other notes at its offset: the index of its own.
  std::unordered_map<const Symbol*, std::uint32_t> label_notes_;
  std::vector<Nest> nests_{1};
  std::map<std::tuple<NestId, std::size_t, Offset>, NestId> nest_ids_;
};

}  // namespace asmkit::linking
