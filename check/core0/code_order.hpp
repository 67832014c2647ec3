#pragma once

#include <set>
#include <span>
#include <vector>

#include "check/core0/program.hpp"

namespace asmkit::core0::timing {

/// Where a branch, jump, call or loop can go, other than on to the next instruction. Empty if that is not
/// known. They are in order.
std::span<const Address> destinations_of(const checking::Code& code);

/// Gives each `%targets` list only once, since going through a shared table at each use takes quadratic time.
class FreshDestinations {
 public:
  std::span<const Address> of(const checking::Code& code);

 private:
  std::set<const Address*> lists_seen_;
};

/// The instruction that runs first from `address` on, after any padding. Null if there is none.
const checking::Code* code_from(const checking::Program& program, Address address);

/// Numbers the instructions so that control goes from lower numbers to higher, calls included, except where
/// it closes a cycle. The body of a loop that is made of branches comes before what follows the loop.
class CodeOrder {
 public:
  /// Only what `entries` lead to is numbered.
  CodeOrder(const checking::Program& program, std::span<const Address> entries);

  [[nodiscard]] std::size_t position(const checking::Code& code) const {
    return places_[index(code)].position;
  }
  /// The position of the last instruction that goes back to `code`; 0 if none does.
  [[nodiscard]] std::size_t last_way_back(const checking::Code& code) const {
    return places_[index(code)].last_way_back;
  }

 private:
  struct Place {
    bool seen = false;
    std::size_t position = 0;
    std::size_t last_way_back = 0;
  };

  [[nodiscard]] std::size_t index(const checking::Code& code) const {
    return static_cast<std::size_t>(&code - program_.codes.data());
  }
  void add_successors(const checking::Code& code, std::vector<const checking::Code*>& out);

  const checking::Program& program_;
  FreshDestinations destinations_;
  /// By index in `Program::codes`.
  std::vector<Place> places_;
};

}  // namespace asmkit::core0::timing
