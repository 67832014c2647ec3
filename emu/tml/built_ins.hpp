#pragma once

#include <algorithm>

#include "emu/tml/memories.hpp"
#include "isa/tml/predefined.hpp"

/// The predefined variables that the emulator itself reads or writes.
namespace asmkit::tml::built_in {

consteval Place narrow(std::string_view name) { return {address_of_predefined(name), false}; }
consteval Place wide(std::string_view name) { return {address_of_predefined(name), true}; }

inline constexpr Place mode = narrow("MCR");
inline constexpr Place status = narrow("SRL");
inline constexpr Place errors = narrow("MER");
inline constexpr Place error_details = narrow("DER");
inline constexpr Place inputs = narrow("INSTATUS");
inline constexpr Place function_table = narrow("FunctionTable_pointer");
/// Two overlapping parts of a register of 48 bits.
inline constexpr Place product_low = wide("PROD");
inline constexpr Place product_high = wide("PRODH");

inline constexpr Place commanded_position = wide("CPOS");
inline constexpr Place commanded_speed = wide("CSPD");
inline constexpr Place commanded_acceleration = wide("CACC");
inline constexpr Place captured_position = wide("CAPPOS");
inline constexpr Place absolute_time = wide("ATIME");
inline constexpr Place relative_time = wide("RTIME");

inline constexpr Place position = wide("APOS");
inline constexpr Place speed = wide("ASPD");
inline constexpr Place relative_position = wide("RPOS");
inline constexpr Place acceleration = wide("TACC");
/// What `!RO` and `!RU` watch: the position or the speed, whichever the mode commands. We know no name for
/// it.
inline constexpr Place reference = {0x2AE, true};
/// On an ideal axis, the target is the actual value, and the motor is the load.
inline constexpr std::array same_as_position = {wide("TPOS"), wide("APOS_MT")};
inline constexpr std::array same_as_speed = {wide("TSPD"), wide("ASPD_LD")};

constexpr bool is_among(Address address, std::span<const Place> places) {
  return std::ranges::count(places, address, &Place::address) > 0;
}

/// Whether the variable only repeats what the position, the speed and the time already tell.
constexpr bool is_derived(Address address) {
  return is_among(address, same_as_position) || is_among(address, same_as_speed) ||
         is_among(address, std::array{relative_position, acceleration, reference, relative_time});
}

/// Whether the emulator changes the variable as time passes.
constexpr bool is_modelled(Address address) {
  return is_derived(address) || is_among(address, std::array{position, speed, absolute_time});
}

}  // namespace asmkit::tml::built_in
