#pragma once

#include "emu/core0/engine/back_end.hpp"

/// The back end that runs anywhere. Each operation becomes a step, with a handler: a function that does its
/// work and then calls the next step's, as its very last act. An optimising compiler makes that call a jump.
/// Such a jump costs more than most operations, so a handler does two common steps at once.
namespace asmkit::core0::threaded {

/// The state that handlers share while traces run.
struct Bench {
  ir::Context& context;
  /// The address of each stack's top entry as the trace began. The last is 0, for `Area::Host`.
  std::array<std::uintptr_t, ir::stack_count + 1> tops{};
  /// The dstack's top words as the trace began, so that they need no `Get`.
  std::array<Word, dstack_spares> top_words{};
  Word waste = 0;

  [[nodiscard]] std::size_t depth_of(std::size_t stack) const {
    const ir::StackLayout& layout = context.stacks[stack];
    const auto octets = static_cast<std::size_t>(tops[stack] - ir::address_of(layout.bottom));
    return octets >> std::countr_zero(static_cast<unsigned>(layout.stride));
  }
};

/// `ir::Needs`, in a form that is quick to check. By default they always hold.
struct Bounds {
  struct Range {
    std::uintptr_t lowest = 0;
    /// How far above that the stack's top may be.
    std::uintptr_t leeway = UINTPTR_MAX;
  };

  std::int64_t budget = INT64_MIN;
  std::array<Range, index_of(ir::Area::Log)> tops{};

  [[nodiscard]] bool hold(const Bench& bench) const {
    const auto allow = [&](ir::Area area) {
      const Range& range = tops[index_of(area)];
      return bench.tops[index_of(area)] - range.lowest <= range.leeway;
    };
    return bench.context.budget >= budget && allow(ir::Area::Dstack) && allow(ir::Area::Cstack) &&
           allow(ir::Area::Astack) && allow(ir::Area::Lstack);
  }
};

/// An `ir::Cell`: one of the bench's tops, and the octets from there.
struct Place {
  const std::uintptr_t* top = nullptr;
  std::uintptr_t offset = 0;

  [[nodiscard]] void* address() const {
    return reinterpret_cast<void*>(*top + offset);  // NOLINT(performance-no-int-to-ptr)
  }
  [[nodiscard]] Word& word() const { return *static_cast<Word*>(address()); }
};

/// A value that an exit uses. It is very often a result plus a constant, and that sum then needs no step.
struct Term {
  const Word* base = nullptr;
  Word addend = 0;
  Word mask = ~Word{0};

  [[nodiscard]] Word value() const { return (*base + addend) & mask; }
};

/// An `ir::Exit`.
struct Departure {
  struct Write {
    Place place;
    Term term;
  };

  /// Writes are made a batch at a time. The last batch is filled up with ones to the bench's `waste`.
  static constexpr std::size_t batch = 3;

  std::vector<std::array<Write, batch>> writes;
  /// In octets.
  ir::PerStack<std::uintptr_t> growth{};
  std::int64_t cycles = 0;
  std::int64_t extra_cycles = 0;
  /// The flags are those of the sum of these, unless they have no base. For a `Sub`, the second is inverted
  /// and a carry comes in.
  Term augend;
  Term addend;
  bool subtracts = false;
  /// Null if the address is not a constant. The link is then in the table, if anywhere.
  const BackEnd::Entry* link = nullptr;
  std::span<const BackEnd::Entry> table;
  Term address;
  ir::Key bits = 0;
  /// For the exit of a `Require`.
  Bounds bounds;
};

struct Step;
/// `last` is the result of the latest step that had one, which saves fetching it from memory. Returns the
/// exit that was taken.
using Handler = const Departure* (*)(Step* step, Word last, Bench& bench);

/// An `ir::Operation`, with a pointer to each of its values.
struct Step {
  Handler handler = nullptr;
  const Word* a = nullptr;
  const Word* b = nullptr;
  Word result = 0;
  const Departure* departure = nullptr;
  /// The first step of its exit's own operations. Null if there is none.
  Step* exit = nullptr;
  /// Flipping this bit in both operands lets an unsigned comparison do for a signed one.
  Word sign = 0;
  bool negated = false;
  ir::Area area = ir::Area::Host;
  ir::Service service{};
  Place place{};
  ir::Ring ring{};
  Word displacement = 0;
};

/// What a handler must know of its step beforehand.
struct Kind {
  ir::Code code = ir::Code::Exit;
  std::uint8_t octets = 8;
  /// For `ExitIf`: it compares with `<`, and not with `==`.
  bool orders = false;
  /// The operand `a` is the result of the latest step that had one.
  bool takes_last = false;

  friend bool operator==(const Kind&, const Kind&) = default;
};

Handler handler_for(Kind kind);
/// One that does a step and the next. Null unless both are of common kinds.
Handler handler_for(Kind first, Kind second);

}  // namespace asmkit::core0::threaded
