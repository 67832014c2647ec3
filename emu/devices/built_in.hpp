#pragma once

#include "emu/console.hpp"
#include "emu/devices/device.hpp"

/// The devices that a board file can name.
namespace asmkit::devices {

/// The first word of a request to the coprocessor.
enum class Calculation : std::uint8_t {
  Multiply,
  HighSigned,
  HighUnsigned,
  DivideSigned,
  DivideUnsigned,
  RemainderSigned,
  RemainderUnsigned
};

/// The base of a device that is cloned by copying it.
template <typename Derived>
class Copyable : public Device {
 public:
  [[nodiscard]] std::unique_ptr<Device> clone() const final {
    return std::make_unique<Derived>(static_cast<const Derived&>(*this));
  }
};

/// `input` is null for a uart that only prints.
std::unique_ptr<Device> make_uart(Console* input, std::uint64_t clock_hz, std::optional<std::uint64_t> baud);
std::unique_ptr<Device> make_timer(Cycle period);
std::unique_ptr<Device> make_port(std::vector<TimedWord> events);
std::unique_ptr<Device> make_exit();
std::unique_ptr<Device> make_coprocessor(unsigned word_bits);

}  // namespace asmkit::devices
