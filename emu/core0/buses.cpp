#include "emu/core0/buses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "emu/core0/stepper.hpp"

// The instructions that reach outside a core. A send between cores completes only when every receiver has
// taken it, so the sender leaves an Offer in its own state and waits, and receivers look for it there.

namespace asmkit::core0 {

Core* Buses::core_on(Word bus) const {
  const std::optional<CoreIndex> index = system_.core_on(bus);
  return index ? &system_.cores[*index] : nullptr;
}

Offer* Buses::offer_on(Word bus, bool stream) const {
  Core* sender = core_on(bus);
  if (sender == nullptr) return nullptr;
  for (Context& context : sender->registers.contexts) {
    Offer& offer = context.offer;
    if (offer.stream == stream && (offer.untaken & mask_of(system_.bus_of(index_))) != 0) return &offer;
  }
  return nullptr;
}

bool Buses::has_word(Word bus) {
  return bus < bus_count &&
         (offer_on(bus, false) != nullptr || system_.devices.has_word(static_cast<BusNumber>(bus)));
}

std::optional<unsigned> Buses::highest_with_word(BusMask buses) {
  while (buses != 0) {
    const auto bus = static_cast<unsigned>(std::bit_width(buses) - 1);
    if (has_word(bus)) return bus;
    buses &= ~mask_of(bus);
  }
  return std::nullopt;
}

void Buses::accept(Offer& offer, BusNumber bus) {
  system_.stirred |= mask_of(bus);
  offer.untaken &= ~mask_of(system_.bus_of(index_));
  for (const Word word : offer.words) system_.devices.note_sent(system_.bus_of(index_), word);
}

Word Buses::take_word(unsigned bus) {
  Offer* offer = offer_on(bus, false);
  if (offer == nullptr) return system_.devices.take_word(bus);
  accept(*offer, bus);
  return offer->words[0];
}

void Buses::receive_word(unsigned bus) {
  r_.context().conveyor.push({take_word(bus)});
  r_.context().conveyor.push({bus});
}

void Buses::deliver_answers() {
  r_.expecting = false;
  for (Context& context : r_.contexts) {
    for (std::size_t age = conveyor_slots; age-- > 0;) {
      const Slot slot = context.conveyor.at(age);
      if (slot.state != Slot::State::Awaited) continue;
      if (has_word(slot.value)) {
        context.conveyor.set(age, {take_word(static_cast<unsigned>(slot.value))});
      } else {
        r_.expecting = true;
      }
    }
  }
}

bool Buses::start_handler() {
  const auto bus = highest_with_word(r_.enabled);
  if (!bus) return false;
  push_frame(r_, {r_.pc | Frame::interrupt});
  r_.in_handler = true;
  r_.pc = r_.handlers[*bus];
  receive_word(*bus);
  return true;
}

std::size_t Buses::deliver(BusNumber bus, std::span<const Word> words) {
  devices::DeviceSet& devices = system_.devices;
  std::size_t taken = 0;
  while (taken < words.size() && devices.device(bus)->ready_at() <= devices.now()) {
    if (!devices.is_passive(bus)) system_.stirred = ~BusMask{0};
    const std::optional<int> status = devices.send(bus, words[taken++]);
    if (!status) continue;
    system_.stop = Stop{StopKind::Exit, index_, *status};
    break;
  }
  return taken;
}

bool Buses::open_offer(BusMask buses, std::span<const Word> words, bool as_stream) {
  BusMask with_device = 0;
  for (BusMask rest = buses; rest != 0;) {
    const BusNumber bus = take_lowest(rest);
    const Device* device = system_.devices.device(bus);
    if (device == nullptr) continue;
    if (device->answers()) throw Trap{{}, system_.devices.describe(bus) + " takes words only from 'expect'"};
    with_device |= mask_of(bus);
  }
  std::vector<Delivery> unfinished;
  for (BusMask rest = with_device; rest != 0;) {
    const BusNumber bus = take_lowest(rest);
    if (const std::size_t taken = deliver(bus, words); taken < words.size())
      unfinished.push_back({bus, taken});
  }
  if (system_.stop || (buses == with_device && unfinished.empty())) return false;
  Offer& offer = r_.context().offer;
  offer.open = true;
  offer.stream = as_stream;
  offer.untaken = buses & ~with_device;
  offer.words.assign(words.begin(), words.end());
  offer.deliveries = std::move(unfinished);
  system_.stirred |= offer.untaken;
  return true;
}

/// A waiting instruction is tried again and again. The first try gives the words to the devices that are
/// ready, and leaves an Offer for the others and for the cores. Later tries carry on with that Offer.
bool Buses::send(BusMask buses, std::span<const Word> words, bool as_stream) {
  Offer& offer = r_.context().offer;
  if (!offer.open) return !open_offer(buses, words, as_stream);
  for (Delivery& each : offer.deliveries)
    each.taken += deliver(each.bus, std::span(offer.words).subspan(each.taken));
  std::erase_if(offer.deliveries,
                [&offer](const Delivery& each) { return each.taken == offer.words.size(); });
  if (offer.untaken != 0 || !offer.deliveries.empty()) return false;
  offer.open = false;  // it keeps its memory for the next one
  return true;
}

std::vector<Word> Buses::stream(Memory memory) const {
  const Shape& shape = system_.shape;
  const Word count = top(1);
  const std::size_t width = word_octets(*shape.isa);
  if (count > (memory == Memory::Data ? shape.fitted.data : shape.fitted.program / width)) {
    throw Trap{{}, fmt::format("a stream of {} words is longer than {} memory", count, name_of(memory))};
  }
  std::vector<Word> words(count);
  for (std::size_t i = 0; i < count; ++i) {
    if (memory == Memory::Data) words[i] = read_data(shape, core_, top() + i);
    for (std::size_t octet = 0; memory == Memory::Program && octet < width; ++octet) {
      const Address address = (top() + i * width + octet) & shape.address_mask.program;
      if (address >= shape.fitted.program)
        throw Trap{Fault::BadRead, "this stream reads past the program memory that is fitted"};
      words[i] |= Word{core_.program[address]} << (8 * octet);
    }
  }
  return words;
}

bool Buses::send_stream(Memory memory) {
  return send(r_.selected, r_.context().offer.open ? std::vector<Word>{} : stream(memory), true);
}

void Buses::ask(BusNumber bus, Word word) {
  const Answer answer = system_.devices.ask(bus, r_.context().requests[bus], word);
  if (!answer.refusal.empty()) throw Trap{{}, answer.refusal};
  const Fault fault =
      answer.error == Answer::Error::SignedDivision ? Fault::SignedDivision : Fault::UnsignedDivision;
  r_.context().conveyor.push(
      answer.error == Answer::Error::None ? Slot{answer.word} : Slot{index_of(fault), Slot::State::Faulty});
}

bool Buses::expect() {
  if (top() >= bus_count)
    throw Trap{{}, fmt::format("there is no bus {}: they are 0 to {}", top(), bus_count - 1)};
  const auto bus = static_cast<BusNumber>(top());
  const Word word = top(1);
  if (const Device* device = system_.devices.device(bus); device != nullptr && device->answers()) {
    ask(bus, word);
    return true;
  }
  if (!send(mask_of(bus), {&word, 1}, false)) return false;
  r_.context().conveyor.push({bus, Slot::State::Awaited});
  r_.expecting = true;
  return true;
}

void Buses::store_stream(std::span<const Word> words) {
  // Every address is checked first, so that a fault leaves the memory as it was.
  for (std::size_t i = 0; i < words.size(); ++i) check_writable(system_.shape, top() + i);
  for (std::size_t i = 0; i < words.size(); ++i) write_data(system_.shape, core_, top() + i, words[i]);
}

/// A device has no streams of its own. Its words make one, which ends when it has no more to come.
bool Buses::receive_from_device(Intake intake) {
  const Shape& shape = system_.shape;
  devices::DeviceSet& devices = system_.devices;
  const bool may_fault = shape.fitted.data <= shape.address_mask.data;
  while (intake.count < top(1)) {
    if (devices.has_word(intake.bus)) {
      const Address address = top() + intake.count++;
      check_writable(shape, address);
      const Word word = devices.take_word(intake.bus);
      if (may_fault) {
        intake.held.push_back(word);
      } else {
        write_data(shape, core_, address, word);
      }
    } else if (devices.next_word_at(intake.bus) != never) {
      r_.context().intake = std::move(intake);
      return false;
    } else if (!devices.await_input(intake.bus)) {
      break;
    }
  }
  store_stream(intake.held);
  r_.context().conveyor.push({intake.bus});
  return true;
}

bool Buses::receive_stream() {
  if (std::optional<Intake> begun = std::exchange(r_.context().intake, std::nullopt))
    return receive_from_device(std::move(*begun));
  for (unsigned bus = bus_count; bus-- > 0;) {
    if ((r_.selected & mask_of(bus)) == 0) continue;
    if (Offer* offer = offer_on(bus, true)) {
      store_stream(std::span(offer->words)
                       .first(static_cast<std::size_t>(std::min<Word>(top(1), offer->words.size()))));
      accept(*offer, bus);
      r_.context().conveyor.push({bus});
      return true;
    }
    if (system_.devices.has_word(bus)) return receive_from_device({bus});
  }
  return false;
}

bool Buses::has_privilege_over(const Core& other) const {
  return ((core_.identity.address ^ other.identity.address) & core_.identity.permission) == 0;
}

std::vector<CoreIndex> Buses::selected_cores() const {
  std::vector<CoreIndex> selected;
  for (CoreIndex index = 0; index < system_.cores.size(); ++index) {
    if (index != index_ && (r_.selected & mask_of(system_.bus_of(index))) != 0) selected.push_back(index);
  }
  return selected;
}

void Buses::incept(Memory memory) {
  Bytes program;
  for (const Word word : stream(memory)) append_little(program, word, word_octets(*system_.shape.isa));
  if (program.size() > system_.shape.fitted.program)
    throw Trap{{}, fmt::format("a program of {} words does not fit a core's program memory", top(1))};
  for (const CoreIndex index : selected_cores()) {
    Core& child = system_.cores[index];
    if (child.running && !has_privilege_over(child)) continue;
    start(system_.shape, child, program);
    child.identity = r_.for_children.value_or(core_.identity);
    child.parent = index_;
    child.image_base.reset();
    if (memory == Memory::Program && core_.image_base)
      child.image_base = *core_.image_base + (top() & system_.shape.address_mask.program);
    check_for_end(system_, index);
  }
}

void Buses::kill(CoreIndex victim) {
  halt(system_.cores[victim]);
  system_.cores[victim].parent.reset();
  for (CoreIndex index = 0; index < system_.cores.size(); ++index) {
    if (system_.cores[index].parent == victim) kill(index);
  }
}

bool Buses::operate(Id id, Word& result) {
  switch (id) {
    case Id::Seb: r_.selected = mask_of(top()); break;
    case Id::Slb: r_.selected |= mask_of(top()); break;
    case Id::Usb: r_.selected &= ~mask_of(top()); break;
    case Id::SetBuses: r_.selected = 0; [[fallthrough]];
    case Id::Sel: r_.selected |= top() == 0 ? static_cast<BusMask>(top(1)) : 0; break;
    case Id::Inten: r_.enabled = r_.selected; break;
    case Id::Intset:
      for (unsigned bus = 0; bus < bus_count; ++bus) {
        if ((r_.selected & mask_of(bus)) != 0) r_.handlers[bus] = top() & system_.shape.address_mask.program;
      }
      break;
    case Id::Intwait: return std::exchange(r_.interrupted, false);
    case Id::Intrecv: {
      const auto bus = highest_with_word(r_.selected);
      if (bus) receive_word(*bus);
      return bus.has_value();
    }
    case Id::Intsend: return send(r_.selected, std::array{top()}, false);
    case Id::Expect: return expect();
    case Id::Send: return send_stream(Memory::Data);
    case Id::Sendp: return send_stream(Memory::Program);
    case Id::Recv: return receive_stream();
    case Id::Incept: incept(Memory::Data); break;
    case Id::Inceptp: incept(Memory::Program); break;
    case Id::Kill:
      for (const CoreIndex index : selected_cores()) {
        if (has_privilege_over(system_.cores[index])) kill(index);
      }
      break;
    case Id::Setpa: {
      const Identity& own = core_.identity;
      r_.for_children = {own.permission | top(1), (own.address & own.permission) | (top() & ~own.permission)};
      break;
    }
    case Id::Getp: result = core_.identity.permission; break;
    case Id::Geta: result = core_.identity.address; break;
    default: {
      const Identity other = core_on(top()) != nullptr ? core_on(top())->identity : Identity{};
      result = id == Id::Getbp ? other.permission : other.address;
    }
  }
  return true;
}

}  // namespace asmkit::core0
