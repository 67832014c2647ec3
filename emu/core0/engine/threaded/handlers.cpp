#include <utility>

#include "emu/core0/engine/calculation.hpp"
#include "emu/core0/engine/threaded/steps.hpp"

namespace asmkit::core0::threaded {
namespace {

using ir::Code;

/// `W` is the operation's width.
template <Code What, typename W>
[[gnu::always_inline]] inline Word result_of(const Step& step, [[maybe_unused]] Word a,
                                             [[maybe_unused]] const Bench& bench) {
  if constexpr (ir::is_calculation(What)) {
    return ir::calculate(What, static_cast<W>(a), static_cast<W>(*step.b));
  } else if constexpr (What == Code::Depth) {
    return bench.depth_of(index_of(step.area));
  } else if constexpr (What == Code::Budget) {
    return static_cast<Word>(bench.context.budget);
  } else if constexpr (What == Code::Load) {
    return step.ring.words[(a + step.displacement) & step.ring.mask];
  } else if constexpr (What == Code::Serve) {
    return bench.context.serve(bench.context.server, step.service, a, *step.b, bench.context.budget);
  } else {
    return *static_cast<const W*>(step.place.address());
  }
}

/// Does a step. True if its exit is taken.
template <Code What, std::uint8_t Octets, bool Orders, bool TakesLast>
[[gnu::always_inline]] inline bool work(Step& step, Word& last, [[maybe_unused]] const Bench& bench) {
  using W =
      std::conditional_t<Octets == 1, std::uint8_t, std::conditional_t<Octets == 4, std::uint32_t, Word>>;
  [[maybe_unused]] const Word a = TakesLast ? last : *step.a;
  if constexpr (What == Code::ExitIf) {
    return (Orders ? (a ^ step.sign) < (*step.b ^ step.sign) : a == *step.b) != step.negated;
  } else if constexpr (What == Code::Require) {
    return !step.departure->bounds.hold(bench);
  } else if constexpr (What == Code::Store) {
    step.ring.words[(a + step.displacement) & step.ring.mask] = *step.b;
  } else if constexpr (What == Code::Poke) {
    *static_cast<W*>(step.place.address()) = static_cast<W>(*step.b);
  } else if constexpr (What != Code::Exit) {
    step.result = last = result_of<What, W>(step, a, bench);
  }
  return What == Code::Exit;
}

/// The kinds that are paired, then the others. Each also comes with `takes_last`.
constexpr std::size_t common_kinds = 15;
constexpr auto kinds = std::to_array<Kind>({
    {Code::Add, 4},   {Code::Add},
    {Code::Sub, 4},   {Code::And},
    {Code::Or},       {Code::Xor},
    {Code::Lsl, 4},   {Code::Lsr, 4},
    {Code::Asr, 4},   {Code::Get},
    {Code::Load},     {Code::Store},
    {Code::ExitIf},   {Code::ExitIf, 8, true},
    {Code::Exit},     {Code::Sub},
    {Code::Lsl},      {Code::Lsr},
    {Code::Asr},      {Code::Csl, 4},
    {Code::Csl},      {Code::Csr, 4},
    {Code::Csr},      {Code::Multiply, 4},
    {Code::Multiply}, {Code::Less, 4},
    {Code::Less},     {Code::Depth},
    {Code::Budget},   {Code::Peek, 1},
    {Code::Peek, 4},  {Code::Peek},
    {Code::Poke, 4},  {Code::Poke},
    {Code::Serve},    {Code::Require},
});

/// A kind's number is twice its index in that list, plus 1 if it takes the last result.
std::size_t number_of(Kind kind) {
  const bool takes_last = std::exchange(kind.takes_last, false);
  return 2 * static_cast<std::size_t>(std::ranges::find(kinds, kind) - kinds.begin()) + (takes_last ? 1 : 0);
}

template <std::size_t Number, std::size_t... Next>
[[gnu::always_inline, gnu::flatten]] inline const Departure* handle(Step* step, Word last, Bench& bench) {
  constexpr Kind kind = kinds[Number / 2];
  if (work<kind.code, kind.octets, kind.orders, Number % 2 == 1>(*step, last, bench)) [[unlikely]]
    return step->exit == nullptr ? step->departure : step->exit->handler(step->exit, last, bench);
  if constexpr (sizeof...(Next) > 0) {
    return handle<Next...>(step + 1, last, bench);
  } else {
    return step[1].handler(step + 1, last, bench);
  }
}

template <std::size_t... Numbers>
constexpr std::array<Handler, sizeof...(Numbers)> singles(std::index_sequence<Numbers...> /*numbers*/) {
  return {handle<Numbers>...};
}

constexpr std::size_t common_numbers = 2 * common_kinds;

template <std::size_t First, std::size_t... Seconds>
constexpr std::array<Handler, common_numbers> pairs_with(std::index_sequence<Seconds...> /*seconds*/) {
  return {handle<First, Seconds>...};
}

template <std::size_t... Firsts>
constexpr auto pairs(std::index_sequence<Firsts...> numbers) {
  return std::array{pairs_with<Firsts>(numbers)...};
}

}  // namespace

Handler handler_for(Kind kind) {
  static constexpr auto all = singles(std::make_index_sequence<2 * kinds.size()>{});
  return all.at(number_of(kind));
}

Handler handler_for(Kind first, Kind second) {
  static constexpr auto all = pairs(std::make_index_sequence<common_numbers>{});
  const std::size_t row = number_of(first);
  const std::size_t column = number_of(second);
  return row < common_numbers && column < common_numbers ? all[row][column] : nullptr;
}

}  // namespace asmkit::core0::threaded
