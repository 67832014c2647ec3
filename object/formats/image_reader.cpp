#include "object/formats/image_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/diagnostics.hpp"
#include "base/encoding.hpp"
#include "base/lexical.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

/// What `$readmemh` takes, which the record formats' lines fit too.
namespace hex_text {

namespace peg = tao::pegtl;

struct Comment
    : peg::sor<peg::seq<peg::two<'/'>, peg::until<peg::eolf>>,
               peg::seq<peg::string<'/', '*'>, peg::until<peg::sor<peg::string<'*', '/'>, peg::eof>>>> {};
struct Separator : peg::sor<lexical::Blank, peg::eol, Comment> {};
struct Separators : peg::star<Separator> {};
struct Item : peg::plus<peg::not_at<Separator>, peg::any> {};
struct OctetList
    : peg::seq<Separators,
               peg::plus<peg::sor<peg::rep<2, peg::xdigit>, peg::seq<peg::one<'@'>, peg::plus<peg::xdigit>>>,
                         peg::star<lexical::Blank>, peg::sor<peg::eol, Comment>, Separators>> {};
struct IhexStart : peg::seq<Separators, peg::one<':'>, peg::rep_min<10, peg::xdigit>, peg::at<Separator>> {};
struct SrecStart : peg::seq<Separators, peg::one<'S'>, peg::rep_min<9, peg::xdigit>, peg::at<Separator>> {};

}  // namespace hex_text

class TextImageReader {
 public:
  TextImageReader(const Isa& isa, Memory memory, Sources& sources, FileId file)
      : isa_(isa),
        memory_(memory),
        width_(isa.cell_octets(memory)),
        text_(sources.file(file).text()),
        rest_(text_),
        origin_(sources.add_origin({file, OriginKind::File, {}, 0})) {}

  Bytes hex_list() {
    Address address = 0;
    while (next_item()) {
      const bool moves = item_.starts_with('@');
      const auto value = parse_digits(item_.substr(moves ? 1 : 0), 16);
      if (!value) fail(quote(item_) + " is not a hex number");
      if (moves) {
        address = *value;
        continue;
      }
      if (width_ < 8 && *value >> (8 * width_) != 0) {
        fail(fmt::format("{} does not fit a {}-bit {} cell", quote(item_), 8 * width_, name_of(memory_)));
      }
      if (address >= isa_.cell_limit(memory_)) fail(isa_.too_large(memory_));
      store_little(claim(address++ * width_, width_), *value);
    }
    return std::move(octets_);
  }

  Bytes ihex(bool word_addresses) {
    Address upper = 0;
    while (next_item()) {
      Bytes record = record_octets(":", 1, 5, 0);
      const std::span<std::uint8_t> payload = std::span(record).subspan(4, record[0]);
      const std::uint8_t type = record[3];
      if (type == 1) return finish();
      if (type == 2 || type == 4) upper = load_big(payload) << (type == 2 ? 4 : 16);
      if (type > 5) fail("unknown record type");
      if (type != 0) continue;
      if (word_addresses && payload.size() != width_) fail("an ihex-words record holds exactly one cell");
      const Address start = (upper & 0xFFFFFFFF) + load_big(ByteView(record).subspan(1, 2));
      if (!word_addresses && width_ > 1 && payload.size() == width_ && start % width_ != 0 &&
          start < octets_.size()) {
        fail("this record overlaps the one before it; if its addresses count words, give -f ihex-words");
      }
      if (word_addresses) std::ranges::reverse(payload);
      put(start * (word_addresses ? width_ : 1), payload);
    }
    return cut_short();
  }

  Bytes srec() {
    while (next_item()) {
      const Bytes record = record_octets("S", 2, 1, 0xFF);
      const std::size_t type = digit_value(item_[1]);
      if (type > 9) fail("unknown record type");
      if (type >= 7) return finish();
      if (type < 1 || type > 3) continue;
      if (record.size() < type + 3) fail("this record is too short for its address");
      put(load_big(ByteView(record).subspan(1, type + 1)),
          ByteView(record).subspan(type + 2, record.size() - type - 3));
    }
    return cut_short();
  }

 private:
  static std::uint64_t load_big(ByteView octets) {
    return std::accumulate(octets.begin(), octets.end(), std::uint64_t{0},
                           [](std::uint64_t value, std::uint8_t octet) { return (value << 8) | octet; });
  }

  [[noreturn]] void fail(const std::string& message) const {
    throw Failure({origin_, static_cast<std::uint32_t>(item_.data() - text_.data())}, message);
  }

  bool next_item() {
    rest_.remove_prefix(lexical::prefix<hex_text::Separators>(rest_).size());
    if (rest_.empty()) return false;
    item_ = lexical::prefix<hex_text::Item>(rest_);
    rest_.remove_prefix(item_.size());
    return true;
  }

  /// The record's first octet counts all but `uncounted` of them, and they add up to `sum`.
  [[nodiscard]] Bytes record_octets(std::string_view mark, std::size_t skipped, std::size_t uncounted,
                                    std::uint8_t sum) const {
    if (!item_.starts_with(mark) || item_.size() < skipped) fail("a record must begin with " + quote(mark));
    Bytes record;
    for (std::string_view digits = item_.substr(skipped); !digits.empty(); digits.remove_prefix(2)) {
      if (digits.size() < 2 || digit_value(digits[0]) > 15 || digit_value(digits[1]) > 15)
        fail("a record holds only pairs of hex digits");
      record.push_back(static_cast<std::uint8_t>(16 * digit_value(digits[0]) + digit_value(digits[1])));
    }
    if (record.empty() || record.size() != record[0] + uncounted)
      fail("this record is not as long as it says");
    if (static_cast<std::uint8_t>(std::accumulate(record.begin(), record.end(), 0U)) != sum)
      fail("wrong checksum");
    return record;
  }

  std::span<std::uint8_t> claim(std::size_t at, std::size_t size) {
    if (at + size > limits::image_octets) fail(isa_.too_large(memory_));
    if (at + size > octets_.size()) octets_.resize(at + size);
    return std::span(octets_).subspan(at, size);
  }

  void put(std::size_t at, ByteView payload) {
    std::ranges::copy(payload, claim(at, payload.size()).begin());
  }

  Bytes finish() {
    if (next_item()) fail("this stands after the end record");
    return std::move(octets_);
  }

  /// An empty file is an empty image: that is what a build leaves of a data image it no longer needs.
  [[nodiscard]] Bytes cut_short() const {
    if (!item_.empty()) fail("the file stops here, without an end record");
    return {};
  }

  const Isa& isa_;
  Memory memory_;
  std::size_t width_;
  std::string_view text_;
  std::string_view rest_;
  std::string_view item_;
  OriginId origin_;
  Bytes octets_;
};

Bytes read_cells(const Isa& isa, Memory memory, Format format, const std::string& name, std::string content,
                 Sources& sources) {
  if (format == Format::Bin || format == Format::BinBigEndian) {
    if (content.size() > limits::image_octets) throw Failure(quote_path(name) + ": " + isa.too_large(memory));
    Bytes octets(content.begin(), content.end());
    const std::size_t width = isa.cell_octets(memory);
    for (std::size_t at = 0; format == Format::BinBigEndian && at + width <= octets.size(); at += width) {
      std::ranges::reverse(std::span(octets).subspan(at, width));
    }
    return octets;
  }
  if (format == Format::Mif || format == Format::Coe || format == Format::Elf || format == Format::Sw) {
    throw Failure(fmt::format("{}: a {} memory cannot be loaded from a file in the {} format",
                              quote_path(name), name_of(memory), all_formats[index_of(format)].name),
                  "use bin, hex-list, ihex or srec, or one ELF image for both memories");
  }
  TextImageReader reader(isa, memory, sources, add_text_file(sources, name, std::move(content)));
  if (format == Format::HexList) return reader.hex_list();
  return format == Format::Srec ? reader.srec() : reader.ihex(format == Format::IhexWords);
}

}  // namespace

std::optional<Format> sniff_text_format(std::string_view content) {
  constexpr std::size_t sample_octets = 4096;
  std::string text = decode_text(std::string(content.substr(0, sample_octets))).text;
  if (content.size() > sample_octets) text.resize(text.rfind('\n', text.size() - 2) + 1);  // the cut line
  if (lexical::matches<hex_text::OctetList>(text)) return Format::HexList;
  if (!lexical::prefix<hex_text::IhexStart>(text).empty()) return Format::Ihex;
  if (!lexical::prefix<hex_text::SrecStart>(text).empty()) return Format::Srec;
  if (text.starts_with("DEPTH = ")) return Format::Mif;
  if (text.starts_with("memory_initialization_radix")) return Format::Coe;
  return std::nullopt;
}

Bytes read_memory(const Isa& isa, Memory memory, Format format, const std::string& name, std::string content,
                  Sources& sources, Diagnostics& /*diagnostics*/) {
  Bytes octets = read_cells(isa, memory, format, name, std::move(content), sources);
  if (octets.size() % isa.cell_octets(memory) != 0) {
    throw Failure(fmt::format("{} is no {} image: it has {}, and a {} is {}", quote_path(name),
                              name_of(memory), count_of(octets.size(), "octet"),
                              isa.memories[memory].cell_name, isa.cell_octets(memory)));
  }
  if (!octets.empty())
    octets.insert(octets.begin(), isa.memories[memory].origin * isa.cell_octets(memory), 0);
  if (octets.size() > isa.most_octets(memory))
    throw Failure(fmt::format("{} runs past the end of {} memory", quote_path(name), name_of(memory)));
  return octets;
}

}  // namespace asmkit
