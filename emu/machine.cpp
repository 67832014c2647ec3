#include "emu/machine.hpp"

#include <algorithm>

#include "emu/state_format.hpp"

namespace asmkit {

bool Machine::has_register(std::string_view name) const {
  return variable_address(name) || std::ranges::any_of(register_names(), [name](const RegisterName& each) {
           return each.matches(name);
         });
}

std::string Machine::state_json(StopKind stop) const {
  state::Record record = final_state();
  record.fields.insert(record.fields.begin(), {"stop", state::text(std::string(name_of(stop)))});
  return state::to_json(std::move(record)) + "\n";
}

}  // namespace asmkit
