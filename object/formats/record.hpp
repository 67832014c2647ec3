#pragma once

#include <map>
#include <unordered_map>

#include "base/diagnostics.hpp"

/// The record is the `.asm` section of our ELF files: a stream of numbers, texts and lists with no tags,
/// which must be read in the order in which it was written. It begins with the source files and the origins
/// (includes and macro uses) that its locations refer to. See docs/file-formats.md.
namespace asmkit {

class RecordWriter {
 public:
  explicit RecordWriter(const Sources& sources) : sources_(sources) {}

  void number(std::uint64_t value) { append_number(body_, value); }
  void signed_number(std::int64_t value);
  void text(std::string_view value) { append_text(body_, value); }
  void optional(std::optional<std::uint64_t> value) { number(value ? *value + 1 : 0); }
  void flag(bool value) { number(value ? 1 : 0); }
  /// An enumerator or an id.
  template <typename Enum>
  void choice(Enum value) {
    number(static_cast<std::uint64_t>(value));
  }
  /// Also adds the location's source file and origins to the record, if they are new.
  void location(Location at);
  template <typename Range, typename Write>
  void list(const Range& items, Write write) {
    number(std::size(items));
    for (const auto& item : items) write(item);
  }

  [[nodiscard]] Bytes finish() const;

 private:
  static void append_number(Bytes& out, std::uint64_t value);
  static void append_text(Bytes& out, std::string_view value);
  std::size_t file_number(FileId id);
  std::size_t origin_number(OriginId id);

  const Sources& sources_;
  Bytes files_;
  Bytes origins_;
  Bytes body_;
  std::unordered_map<FileId, std::size_t> file_numbers_;
  /// By name and text, so that a file that was read twice is stored once.
  std::map<std::pair<std::string_view, std::string_view>, std::size_t> distinct_files_;
  std::unordered_map<OriginId, std::size_t> origin_numbers_;
  std::uint32_t last_offset_ = 0;
};

/// Members throw Failure if the record ends too soon, or holds a number above the bound that they are given.
class RecordReader {
 public:
  RecordReader(ByteView record, Sources& sources);

  std::uint64_t number(std::uint64_t most = UINT64_MAX);
  std::uint32_t index_below(std::size_t count);
  std::int64_t signed_number();
  std::string_view text();
  std::optional<std::uint64_t> optional(std::uint64_t most);
  bool flag() { return number(1) != 0; }
  /// An enumerator up to `last`.
  template <typename Enum>
  Enum choice(Enum last) {
    return static_cast<Enum>(number(static_cast<std::uint64_t>(last)));
  }
  Location location();
  template <typename Read>
  void list(Read read) {
    // Each item takes at least one octet.
    for (std::uint64_t count = number(rest_.size()); count > 0; --count) read();
  }

  /// Throws Failure unless `condition` holds.
  static void require(bool condition);
  void finish() const { require(rest_.empty()); }

 private:
  Location checked_location(std::size_t origin_number, std::uint64_t offset);

  Sources& sources_;
  std::string_view rest_;
  std::vector<OriginId> origins_{OriginId::None};
  std::uint32_t last_offset_ = 0;
};

}  // namespace asmkit
