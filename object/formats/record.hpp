#pragma once

#include <map>
#include <unordered_map>

#include "base/diagnostics.hpp"

/// The encoding of an ELF file's `.asm` section: see docs/file-formats.md.
namespace asmkit {

class RecordWriter {
 public:
  explicit RecordWriter(const Sources& sources) : sources_(sources) {}

  void number(std::uint64_t value) { append_number(body_, value); }
  void signed_number(std::int64_t value);
  void text(std::string_view value) { append_text(body_, value); }
  void optional(std::optional<std::uint64_t> value) { number(value ? *value + 1 : 0); }
  template <typename Enum>
  void choice(Enum value) {
    number(static_cast<std::uint64_t>(value));
  }
  /// Also takes in the source text and the origins that it refers to.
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
  std::map<std::pair<std::string_view, std::string_view>, std::size_t> distinct_files_;
  std::unordered_map<OriginId, std::size_t> origin_numbers_;
  std::uint32_t last_offset_ = 0;
};

/// Trusts nothing: whatever is out of bounds throws Failure.
class RecordReader {
 public:
  RecordReader(ByteView record, Sources& sources);

  std::uint64_t number(std::uint64_t most = UINT64_MAX);
  std::uint32_t index_below(std::size_t count);
  std::int64_t signed_number();
  std::string_view text();
  std::optional<std::uint64_t> optional(std::uint64_t most);
  template <typename Enum>
  Enum choice(Enum last) {
    return static_cast<Enum>(number(static_cast<std::uint64_t>(last)));
  }
  Location location();
  template <typename Read>
  void list(Read read) {
    for (std::uint64_t count = number(rest_.size()); count > 0; --count) read();
  }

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
