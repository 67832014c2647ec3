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
    if (service.id == Id::Intsend && self.print_at_once(a)) return done;
    return self.carry_out(service.id, a, b);
  } catch (const Trap&) {
    return declined;
  } catch (...) {
    self.failure_ = std::current_exception();
    return declined;
  }
}

/// Printing is by far the commonest use of a bus, and cannot make an interrupt due.
bool BusServer::print_at_once(Word word) {
  const Registers& r = system_.cores[index_].registers;
  BusMask others = r.selected;
  if (others == 0 || r.context().offer.open) return false;
  const BusNumber bus = take_lowest(others);
  return others == 0 && system_.devices.print_at_once(bus, word);
}

Word BusServer::carry_out(Id id, Word a, Word b) {
  Buses buses(system_, index_, {a, b});
  if (id == Id::Ba || id == Id::Bna) return buses.has_word(a) ? 1 : 0;
  Word unused = 0;
  if (!buses.operate(id, unused)) return declined;
  const Registers& r = system_.cores[index_].registers;
  const BusMask used = id == Id::Expect ? mask_of(a) : r.selected;
  // No interrupt comes before an `intrecv`, so the engine may have begun there without looking for one.
  const bool may_interrupt = !r.in_handler && (id == Id::Intrecv ? r.enabled : r.enabled & used) != 0;
  has_news_ = may_interrupt || r.expecting || system_.stop;
  return has_news_ ? done_with_news : done;
}

}  // namespace asmkit::core0
