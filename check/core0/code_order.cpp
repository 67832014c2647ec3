#include "check/core0/code_order.hpp"

#include <algorithm>
#include <utility>

namespace asmkit::core0::timing {

using checking::Code;
using checking::Program;

std::span<const Address> destinations_of(const Code& code) {
  const Flow flow = code.info().flow;
  if (flow == Flow::Next || flow == Flow::Reset) return {};
  return code.target ? std::span<const Address>(&*code.target, 1) : code.targets;
}

std::span<const Address> FreshDestinations::of(const Code& code) {
  if (!code.targets.empty() && !lists_seen_.insert(code.targets.data()).second) return {};
  return destinations_of(code);
}

const Code* code_from(const Program& program, Address address) {
  for (;;) {
    if (const Code* code = program.at(address)) return code;
    const Address resumed = program.past_padding(address);
    if (resumed == address) return nullptr;
    address = resumed;
  }
}

/// In order of address.
void CodeOrder::add_successors(const Code& code, std::vector<const Code*>& out) {
  const std::ptrdiff_t first = std::ssize(out);
  const auto add = [&](const Code* next) {
    if (next != nullptr) out.push_back(next);
  };
  if (falls_through(code.info().flow)) {
    const Code* next = program_.following(code);
    add(next != nullptr ? next : code_from(program_, code.after()));
  }
  for (const Address address : destinations_.of(code)) add(code_from(program_, address));
  std::sort(out.begin() + first, out.end());
}

/// A depth-first search, which numbers an instruction when all that it leads to has a higher number. It takes
/// the highest address first, since that is usually the way out of a loop.
CodeOrder::CodeOrder(const Program& program, std::span<const Address> entries)
    : program_(program), places_(program.codes.size()) {
  struct Visit {
    const Code* code;
    /// Its successors that are still to be tried are those of `waiting` from here on.
    std::size_t first_waiting;
  };
  std::vector<Visit> open;
  std::vector<const Code*> waiting;
  std::vector<std::pair<const Code*, const Code*>> ways_back;
  std::size_t next_position = places_.size();
  for (const Address entry : entries) {
    if (const Code* code = code_from(program, entry)) waiting.push_back(code);
  }
  std::ranges::reverse(waiting);
  while (!waiting.empty() || !open.empty()) {
    if (!open.empty() && open.back().first_waiting == waiting.size()) {
      places_[index(*open.back().code)].position = next_position--;
      open.pop_back();
      continue;
    }
    const Code* code = waiting.back();
    waiting.pop_back();
    Place& place = places_[index(*code)];
    if (!std::exchange(place.seen, true)) {
      open.push_back({code, waiting.size()});
      add_successors(*code, waiting);
    } else if (place.position == 0) {
      ways_back.emplace_back(open.back().code, code);
    }
  }
  for (const auto& [from, to] : ways_back) {
    std::size_t& last = places_[index(*to)].last_way_back;
    last = std::max(last, position(*from));
  }
}

}  // namespace asmkit::core0::timing
