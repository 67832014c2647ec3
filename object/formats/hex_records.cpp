#include "object/formats/hex_records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/text.hpp"
#include "object/formats/memory_builder.hpp"

namespace asmkit {
namespace {

constexpr std::size_t octets_per_record = 16;
/// The address in an Intel record has 16 bits. Other records give the base that is added to it.
constexpr Address ihex_segment_size = 0x10000;

enum class IhexType : std::uint8_t { Data, End, SegmentBase, SegmentEntry, LinearBase, LinearEntry };

/// How the two formats frame a record.
struct Framing {
  std::string_view mark;
  /// The characters before the first pair of digits.
  std::size_t prefix_size;
  /// The octets that the record's length, its first octet, does not count.
  std::size_t uncounted_octets;
  /// What all its octets add up to.
  std::uint8_t sum;
};

constexpr Framing ihex_framing{.mark = ":", .prefix_size = 1, .uncounted_octets = 5, .sum = 0};
constexpr Framing srec_framing{.mark = "S", .prefix_size = 2, .uncounted_octets = 1, .sum = 0xFF};

bool all_hex_digits(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return digit_value(c) < 16; });
}

std::uint8_t sum_of(ByteView octets) {
  return static_cast<std::uint8_t>(std::accumulate(octets.begin(), octets.end(), 0U));
}

std::uint64_t load_big(ByteView octets) {
  std::uint64_t value = 0;
  for (const std::uint8_t octet : octets) value = (value << 8) | octet;
  return value;
}

void append_big(Bytes& bytes, std::uint64_t value, std::size_t octets) {
  while (octets-- > 0) bytes.push_back(static_cast<std::uint8_t>(value >> (8 * octets)));
}

bool looks_like_record(std::string_view item, const Framing& framing) {
  constexpr std::size_t shortest_record = 10;
  return item.size() >= shortest_record && item.starts_with(framing.mark) && all_hex_digits(item.substr(1));
}

/// The octets of the current item, less its checksum.
Bytes checked_record(const TextItems& items, const Framing& framing) {
  const std::string_view item = items.item();
  if (!item.starts_with(framing.mark) || item.size() < framing.prefix_size)
    items.fail("a record must begin with " + quote(framing.mark));
  const std::string_view digits = item.substr(framing.prefix_size);
  if (digits.size() % 2 != 0 || !all_hex_digits(digits))
    items.fail("a record holds only pairs of hex digits");
  Bytes record(digits.size() / 2);
  for (std::size_t i = 0; i < record.size(); ++i)
    record[i] = static_cast<std::uint8_t>(16 * digit_value(digits[2 * i]) + digit_value(digits[2 * i + 1]));
  if (record.empty() || record.size() != record[0] + framing.uncounted_octets)
    items.fail("this record is not as long as it says");
  if (sum_of(record) != framing.sum) items.fail("wrong checksum");
  record.pop_back();
  return record;
}

/// Appends all that follows a record's prefix.
void append_record(std::string& text, ByteView record, const Framing& framing) {
  for (const std::uint8_t octet : record) append_hex(text, octet, 1);
  append_hex(text, static_cast<std::uint8_t>(framing.sum - sum_of(record)), 1);
  text += '\n';
}

void require_nothing_more(TextItems& items) {
  if (items.next()) items.fail("this stands after the end record");
}

/// A file with no records at all is not cut short, but empty.
void refuse_cut_file(const TextItems& items) {
  if (!items.item().empty()) items.fail("the file stops here, without an end record");
}

class IhexReader {
 public:
  IhexReader(const Isa& isa, Memory memory, AddressUnit unit, TextItems& items)
      : width_(isa.cell_octets(memory)), unit_(unit), items_(items), builder_(isa, memory) {}

  Bytes read() {
    while (items_.next()) {
      Bytes record = checked_record(items_, ihex_framing);
      const Address offset = load_big(ByteView(record).subspan(1, 2));
      const std::span<std::uint8_t> payload = std::span(record).subspan(4);
      switch (const auto type = static_cast<IhexType>(record[3]); type) {
        case IhexType::Data:
          unit_ == AddressUnit::Cell ? put_cell(offset, payload) : put(offset, payload);
          break;
        case IhexType::End: require_nothing_more(items_); return builder_.take();
        case IhexType::SegmentBase:
        case IhexType::LinearBase: set_base(type, payload); break;
        case IhexType::SegmentEntry:
        case IhexType::LinearEntry: break;  // no target of ours can start anywhere but at its usual address
        default: items_.fail("unknown record type");
      }
    }
    refuse_cut_file(items_);
    return {};
  }

 private:
  void set_base(IhexType type, ByteView payload) {
    if (payload.size() != 2) items_.fail("an address record holds exactly two octets");
    segmented_ = type == IhexType::SegmentBase;
    base_ = load_big(payload) << (segmented_ ? 4 : 16);
  }

  void put_cell(Address offset, std::span<std::uint8_t> payload) {
    if (payload.size() != width_) items_.fail("an ihex-words record holds exactly one cell");
    std::ranges::reverse(payload);
    builder_.put((base_ + offset) * width_, payload, items_.range());
  }

  void put(Address offset, ByteView payload) {
    const Address start = base_ + offset;
    if (payload.size() == width_ && start % width_ != 0 && builder_.has(start))
      items_.fail("this record overlaps the one before it; if its addresses count words, give -f ihex-words");
    // As on the 8086, a record that passes the end of its segment goes on at the segment's start.
    const std::size_t before_wrap =
        segmented_ ? std::min<std::size_t>(payload.size(), ihex_segment_size - offset) : payload.size();
    builder_.put(start, payload.first(before_wrap), items_.range());
    builder_.put(base_, payload.subspan(before_wrap), items_.range());
  }

  std::size_t width_;
  AddressUnit unit_;
  TextItems& items_;
  MemoryBuilder builder_;
  Address base_ = 0;
  bool segmented_ = false;
};

/// An S5 or S6 record says how many data records came before it. Most tools count from the start of the file,
/// and some from the last count. One that overflows its octets wraps.
void check_srec_count(const TextItems& items, ByteView count, std::uint64_t in_file, std::uint64_t in_block) {
  if (count.size() < 2 || count.size() > 4) items.fail("a count record holds two to four octets");
  const std::uint64_t stated = load_big(count);
  const std::uint64_t range = std::uint64_t{1} << (8 * count.size());
  if (stated == in_file % range || stated == in_block % range) return;
  items.fail(fmt::format("this record counts {}, but the file has {} before it",
                         count_of(stated, "data record"), in_file));
}

}  // namespace

bool looks_like_ihex_record(std::string_view item) {
  return looks_like_record(item, ihex_framing) && item.size() > 2 * ihex_framing.uncounted_octets;
}

bool looks_like_srec_record(std::string_view item) { return looks_like_record(item, srec_framing); }

Bytes read_ihex(const Isa& isa, Memory memory, AddressUnit unit, TextItems& items) {
  return IhexReader(isa, memory, unit, items).read();
}

// S0 is a title. S1 to S3 hold data, with an address of two to four octets. S5 and S6 are counts. S7 to S9
// hold the entry point and end the file, but srec_cat writes none if it knows of no entry point.
Bytes read_srec(const Isa& isa, Memory memory, TextItems& items) {
  MemoryBuilder builder(isa, memory);
  std::uint64_t data_records = 0;
  std::uint64_t counted_records = 0;
  bool may_end = false;
  while (items.next()) {
    const Bytes record = checked_record(items, srec_framing);
    const ByteView body = ByteView(record).subspan(std::min<std::size_t>(1, record.size()));
    const unsigned type = digit_value(items.item()[1]);
    may_end = type >= 5;
    if (type > 9) items.fail("unknown record type");
    if (type >= 7) {
      require_nothing_more(items);
    } else if (type >= 5) {
      check_srec_count(items, body, data_records, data_records - counted_records);
      counted_records = data_records;
    } else if (type >= 1 && type <= 3) {
      const std::size_t address_octets = type + 1;
      if (body.size() < address_octets) items.fail("this record is too short for its address");
      builder.put(load_big(body.first(address_octets)), body.subspan(address_octets), items.range());
      ++data_records;
    }
  }
  if (!may_end) refuse_cut_file(items);
  return builder.take();
}

std::string write_ihex(ByteView octets, AddressUnit unit, std::size_t cell_octets) {
  std::string text;
  Bytes record;
  const auto add = [&](IhexType type, Address address, ByteView payload) {
    record.assign(1, static_cast<std::uint8_t>(payload.size()));
    append_big(record, address, 2);
    record.push_back(static_cast<std::uint8_t>(type));
    record.insert(record.end(), payload.begin(), payload.end());
    text += ihex_framing.mark;
    append_record(text, record, ihex_framing);
  };
  const std::size_t step = unit == AddressUnit::Cell ? cell_octets : octets_per_record;
  for (std::size_t at = 0; at < octets.size(); at += step) {
    const Address address = unit == AddressUnit::Cell ? at / cell_octets : at;
    if (address != 0 && address % ihex_segment_size == 0) {
      Bytes base;
      append_big(base, address / ihex_segment_size, 2);
      add(IhexType::LinearBase, 0, base);
    }
    add(IhexType::Data, address, octets.subspan(at, std::min(step, octets.size() - at)));
  }
  add(IhexType::End, 0, {});
  return text;
}

std::string write_srec(ByteView octets, std::string_view title) {
  struct Kind {
    std::string_view data;
    std::string_view end;
    std::size_t address_octets;
  };
  Kind kind{"S1", "S9", 2};
  if (octets.size() > 0x10000) kind = {"S2", "S8", 3};
  if (octets.size() > 0x1000000) kind = {"S3", "S7", 4};

  std::string text;
  Bytes record;
  const auto add = [&](std::string_view type, Address address, std::size_t address_octets, ByteView payload) {
    record.assign(1, static_cast<std::uint8_t>(address_octets + payload.size() + 1));
    append_big(record, address, address_octets);
    record.insert(record.end(), payload.begin(), payload.end());
    text += type;
    append_record(text, record, srec_framing);
  };
  add("S0", 0, 2, as_bytes(title));
  for (std::size_t at = 0; at < octets.size(); at += octets_per_record)
    add(kind.data, at, kind.address_octets,
        octets.subspan(at, std::min(octets_per_record, octets.size() - at)));
  add(kind.end, 0, kind.address_octets, {});
  return text;
}

}  // namespace asmkit
