#include "emu/core0/coprocessor.hpp"

#include <fmt/format.h>

namespace asmkit::core0 {
namespace {

/// The first word of a request.
enum class Service : std::uint8_t {
  Multiply,
  HighSigned,
  HighUnsigned,
  DivideSigned,
  DivideUnsigned,
  RemainderSigned,
  RemainderUnsigned
};

Slot answer(const Shape& shape, Service operation, Word a, Word b) {
  __extension__ using Wide = __int128;
  __extension__ using UnsignedWide = unsigned __int128;
  const Wide x = shape.as_signed(a);
  const Wide y = shape.as_signed(b);
  const auto ready = [&shape](auto value) { return Slot{static_cast<Word>(value) & shape.word_mask}; };
  const auto faulty = [](Fault fault) { return Slot{index_of(fault), Slot::State::Faulty}; };
  switch (operation) {
    case Service::Multiply: return ready(a * b);
    case Service::HighSigned: return ready((x * y) >> shape.word_bits);
    case Service::HighUnsigned: return ready((UnsignedWide{a} * b) >> shape.word_bits);
    case Service::DivideSigned: return b == 0 ? faulty(Fault::SignedDivision) : ready(x / y);
    case Service::RemainderSigned: return b == 0 ? faulty(Fault::SignedDivision) : ready(x % y);
    case Service::DivideUnsigned: return b == 0 ? faulty(Fault::UnsignedDivision) : ready(a / b);
    default: return b == 0 ? faulty(Fault::UnsignedDivision) : ready(a % b);
  }
}

}  // namespace

Slot ask_coprocessor(const Shape& shape, std::vector<Word>& request, Word word) {
  if (request.empty() && word > index_of(Service::RemainderUnsigned)) {
    throw Trap{{}, fmt::format("the coprocessor has no operation {}: they are 0 to 6", word)};
  }
  if (request.size() < 2) {
    request.push_back(word);
    return {};
  }
  const Slot result = answer(shape, static_cast<Service>(request[0]), word, request[1]);
  request.clear();
  return result;
}

}  // namespace asmkit::core0
