#include "emu/core0/engine/bus_server.hpp"

#include "emu/core0/buses.hpp"

namespace asmkit::core0 {

bool BusServer::serves(Id id) {
  return id == Id::Intsend || id == Id::Intrecv || id == Id::Expect || id == Id::Ba || id == Id::Bna ||
         id == Id::Inten || id == Id::Intset;
}

Word BusServer::serve(void* server, ir::Service service, Word a, Word b, std::int64_t budget) noexcept {
  BusServer& self = *static_cast<BusServer*>(server);
  try {
    self.system_.devices.advance_to(self.end_of_budget_ - static_cast<Cycle>(budget) + service.cycles);
    if (self.carry_out_at_once(service.id, a)) return done;
    return self.carry_out(service.id, a, b);
  } catch (const Trap&) {
    return declined;
  } catch (...) {
    self.failure_ = std::current_exception();
    return declined;
  }
}

/// The commonest uses of a bus, where they cannot make an interrupt due.
bool BusServer::carry_out_at_once(Id id, Word word) {
  const BusMask selected = r_.selected;
  if (selected == 0 || (selected & (selected - 1)) != 0) return false;
  const auto bus = static_cast<BusNumber>(std::countr_zero(selected));
  if (id == Id::Intsend) return !r_.context().offer.open && system_.devices.send_at_once(bus, word);
  if (id != Id::Intrecv || (r_.enabled != 0 && !r_.in_handler) || !system_.devices.take_at_once(bus, word))
    return false;
  r_.context().conveyor.push({word});
  r_.context().conveyor.push({bus});
  return true;
}

Word BusServer::carry_out(Id id, Word a, Word b) {
  Buses buses(system_, index_, {a, b});
  if (id == Id::Ba || id == Id::Bna) return buses.has_word(a) ? 1 : 0;
  Word unused = 0;
  if (!buses.operate(id, unused)) return declined;
  const BusMask used = id == Id::Expect ? mask_of(a) : r_.selected;
  // No interrupt comes before an `intrecv`, so the engine may have begun there without looking for one.
  const bool may_interrupt = !r_.in_handler && (id == Id::Intrecv ? r_.enabled : r_.enabled & used) != 0;
  has_news_ = may_interrupt || r_.expecting || system_.stop;
  return has_news_ ? done_with_news : done;
}

}  // namespace asmkit::core0
