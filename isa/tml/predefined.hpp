#pragma once

#include <array>
#include <string_view>

#include "isa/tml/literals.hpp"
#include "isa/tml/table.hpp"

namespace asmkit::tml {

/// A variable that is built into the drive. Some share an address, and PRODH overlaps PROD; the first that
/// fits is the one to show.
struct Predefined {
  std::string_view name;
  Word address;
  Type type;
};

// clang-format off
inline constexpr auto predefined = std::to_array<Predefined>({
  {"VAR_I1", 0x366, Type::Int}, {"VAR_I2", 0x367, Type::Int}, {"VAR_LF", 0x368, Type::Long},
  {"APOS", 0x228, Type::Long}, {"CPOS", 0x29E, Type::Long}, {"CSPD", 0x2A0, Type::Fixed},
  {"MCR", 0x309, Type::Int}, {"DER", 0x3AD, Type::Int}, {"MER", 0x8FC, Type::Int}, {"SRL", 0x90E, Type::Int},
  {"SRH", 0x90F, Type::Int},
  // The vendor's compiler was seen to use these addresses.
  {"CACC", 0x2A2, Type::Fixed}, {"CDEC", 0x858, Type::Fixed}, {"EREFS", 0x2A8, Type::Fixed},
  {"GEAR", 0x2AC, Type::Fixed}, {"HOMESPD", 0x994, Type::Fixed}, {"TJERK", 0x8D2, Type::Long},
  {"HOMEPOS", 0x992, Type::Long}, {"MASTERRES", 0x81A, Type::Long}, {"MPOS0", 0x2E4, Type::Long},
  {"ACR", 0x912, Type::Int}, {"ICR", 0x304, Type::Int}, {"OSR", 0x302, Type::Int},
  {"UPGRADE", 0x857, Type::Int}, {"FLAGUV", 0x2FB, Type::Int}, {"LSACTIVE", 0x832, Type::Int},
  {"AD5", 0x241, Type::Int}, {"GEARMASTER", 0x255, Type::Int}, {"GEARSLAVE", 0x256, Type::Int},
  {"SLAVEID", 0x311, Type::Int}, {"HOMECRT", 0x8AC, Type::Int}, {"HOMETIME", 0x8AD, Type::Int},
  {"ExecuteMain", 0x9BF, Type::Int}, {"ExecuteAutotuning", 0x998, Type::Int},
  {"DoTMLInitializations", 0x9C0, Type::Int}, {"FunctionTable_pointer", 0x9C9, Type::Int},
  // These are from a third party's tables for two firmware versions, which agree on them.
  {"TPOS", 0x2B2, Type::Long}, {"RPOS", 0x2BA, Type::Long}, {"CAPPOS", 0x2BC, Type::Long},
  {"APOS_LD", 0x228, Type::Long}, {"APOS_MT", 0x988, Type::Long}, {"EREF", 0x2A8, Type::Long},
  {"ATIME", 0x2C0, Type::Long}, {"RTIME", 0x2C2, Type::Long}, {"PROD", 0x30E, Type::Long},
  {"PRODH", 0x30F, Type::Long}, {"TSPD", 0x2B4, Type::Fixed}, {"TACC", 0x2B6, Type::Fixed},
  {"ASPD", 0x22C, Type::Fixed}, {"ASPD_LD", 0x98A, Type::Fixed}, {"VAR_I3", 0x979, Type::Int},
  {"POSERR", 0x22A, Type::Int}, {"IQ", 0x230, Type::Int}, {"ASR", 0x201, Type::Int},
  {"SCR", 0x300, Type::Int}, {"CER", 0x301, Type::Int}, {"PCR", 0x303, Type::Int}, {"DER2", 0x305, Type::Int},
  {"ISR", 0x306, Type::Int}, {"INTTABLE", 0x307, Type::Int}, {"MSR", 0x308, Type::Int},
  {"CCR", 0x30A, Type::Int}, {"CSR", 0x30B, Type::Int}, {"AAR", 0x30C, Type::Int}, {"CBR", 0x30D, Type::Int},
  {"POSOKLIM", 0x36A, Type::Int}, {"TONPOSOK", 0x36B, Type::Int}, {"INSTATUS", 0x908, Type::Int},
  {"MASTERID", 0x927, Type::Int}, {"MER_MASK", 0x965, Type::Int}, {"TMLINTPER", 0x983, Type::Int},
});
// clang-format on

/// A name that is not in the table, with that spelling, does not compile.
consteval Word address_of_predefined(std::string_view name) {
  std::size_t index = 0;
  while (predefined.at(index).name != name) ++index;
  return predefined[index].address;
}

}  // namespace asmkit::tml
