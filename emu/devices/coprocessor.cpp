#include <fmt/format.h>

#include "base/bytes.hpp"
#include "emu/devices/built_in.hpp"

// The coprocessor multiplies and divides. A request is three words: the operation, b, and a.

namespace asmkit::devices {
namespace {

class Coprocessor final : public Copyable<Coprocessor> {
 public:
  explicit Coprocessor(unsigned word_bits) : word_bits_(word_bits) {}

  Reaction receive(Cycle /*now*/, std::uint64_t /*word*/) override { return {}; }
  [[nodiscard]] bool answers() const override { return true; }

  Answer answer(UnfinishedRequest& request, std::uint64_t word) override {
    if (request.count == 0 && word > index_of(Calculation::RemainderUnsigned))
      return {.refusal = fmt::format("the coprocessor has no operation {}: they are 0 to 6", word)};
    if (request.count < request.words.size()) {
      request.words[request.count++] = word;
      return {};
    }
    request.count = 0;
    return calculate(static_cast<Calculation>(request.words[0]), word, request.words[1]);
  }

 private:
  [[nodiscard]] Answer calculate(Calculation operation, std::uint64_t a, std::uint64_t b) const {
    __extension__ using Wide = __int128;
    __extension__ using UnsignedWide = unsigned __int128;
    const Wide x = sign_extend(a, word_bits_);
    const Wide y = sign_extend(b, word_bits_);
    const auto ready = [](auto value) { return Answer{static_cast<std::uint64_t>(value)}; };
    const auto failed = [](Answer::Error error) { return Answer{0, error}; };
    using enum Answer::Error;
    switch (operation) {
      case Calculation::Multiply: return ready(a * b);
      case Calculation::HighSigned: return ready((x * y) >> word_bits_);
      case Calculation::HighUnsigned: return ready((UnsignedWide{a} * b) >> word_bits_);
      case Calculation::DivideSigned: return b == 0 ? failed(SignedDivision) : ready(x / y);
      case Calculation::RemainderSigned: return b == 0 ? failed(SignedDivision) : ready(x % y);
      case Calculation::DivideUnsigned: return b == 0 ? failed(UnsignedDivision) : ready(a / b);
      default: return b == 0 ? failed(UnsignedDivision) : ready(a % b);
    }
  }

  unsigned word_bits_;
};

}  // namespace

std::unique_ptr<Device> make_coprocessor(unsigned word_bits) {
  return std::make_unique<Coprocessor>(word_bits);
}

}  // namespace asmkit::devices
