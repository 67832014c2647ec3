#pragma once

#include "isa/isa.hpp"
#include "object/formats/text_items.hpp"

/// Intel HEX and Motorola S-records. In both, each line is a record in pairs of hex digits: a length, an
/// address, some octets and a checksum. The readers throw Failure.
namespace asmkit {

/// What the addresses in an Intel HEX file count.
enum class AddressUnit : std::uint8_t { Octet, Cell };

/// These judge the first item of a file.
bool looks_like_ihex_record(std::string_view item);
bool looks_like_srec_record(std::string_view item);

Bytes read_ihex(const Isa& isa, Memory memory, AddressUnit unit, TextItems& items);
Bytes read_srec(const Isa& isa, Memory memory, TextItems& items);

/// Each cell of `cell_octets` goes into a record of its own if addresses count cells.
std::string write_ihex(ByteView octets, AddressUnit unit, std::size_t cell_octets);
std::string write_srec(ByteView octets, std::string_view title);

/// In capitals, with two digits for each of `octets`.
inline void append_hex(std::string& text, std::uint64_t value, std::size_t octets) {
  for (std::size_t digit = 2 * octets; digit-- > 0;) text += "0123456789ABCDEF"[(value >> (4 * digit)) & 0xF];
}

}  // namespace asmkit
