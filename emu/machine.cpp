#include "emu/machine.hpp"

#include <algorithm>

#include "base/diagnostics.hpp"
#include "emu/state_format.hpp"

namespace asmkit {
namespace {

[[noreturn]] void target_cannot(const std::string& what) {
  throw Failure(ErrorCode::Usage, "this target's emulator cannot " + what);
}

}  // namespace

void Machine::write_register(CoreIndex /*core*/, std::string_view /*name*/, std::int64_t /*value*/) {
  target_cannot("change a register");
}
void Machine::write_cell(CoreIndex /*core*/, Memory /*memory*/, Address /*address*/,
                         std::uint64_t /*value*/) {
  target_cannot("change memory");
}
void Machine::push_operand(CoreIndex /*core*/, std::uint64_t /*value*/) { target_cannot("push an operand"); }
std::uint64_t Machine::pop_operand(CoreIndex /*core*/) { target_cannot("pop an operand"); }
void Machine::jump_to(CoreIndex /*core*/, Address /*address*/) { target_cannot("change the pc"); }
void Machine::begin_call(CoreIndex /*core*/, Address /*address*/) { target_cannot("call a routine"); }
void Machine::inject_word(BusNumber /*bus*/, std::uint64_t /*word*/) {
  target_cannot("make a bus send a word");
}

bool Machine::has_register(std::string_view name) const {
  return variable(name) || std::ranges::any_of(register_names(), [name](const RegisterName& each) {
           return each.matches(name);
         });
}

std::string Machine::state_json(StopKind stop) const {
  state::Record record = final_state();
  record.fields.insert(record.fields.begin(), {"stop", state::text(std::string(name_of(stop)))});
  return state::to_json(std::move(record)) + "\n";
}

}  // namespace asmkit
