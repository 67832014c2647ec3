#include "object/formats/record.hpp"

namespace asmkit {

// LEB128: seven bits to an octet, lowest first. The top bit says that more follow.
void RecordWriter::append_number(Bytes& out, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) out.push_back(static_cast<std::uint8_t>(value | 0x80));
  out.push_back(static_cast<std::uint8_t>(value));
}

void RecordWriter::append_text(Bytes& out, std::string_view value) {
  append_number(out, value.size());
  out.insert(out.end(), value.begin(), value.end());
}

// Zigzag coding keeps small negative numbers short: 0, -1, 1, -2 become 0, 1, 2, 3.
void RecordWriter::signed_number(std::int64_t value) {
  number((static_cast<std::uint64_t>(value) << 1) ^ static_cast<std::uint64_t>(value >> 63));
}

std::size_t RecordWriter::file_number(FileId id) {
  if (const auto known = file_numbers_.find(id); known != file_numbers_.end()) return known->second;
  const SourceFile& file = sources_.file(id);
  const auto [entry, fresh] =
      distinct_files_.try_emplace({file.stored_name(), file.text()}, distinct_files_.size());
  if (fresh) {
    append_text(files_, file.stored_name());
    append_text(files_, file.text());
  }
  return file_numbers_[id] = entry->second;
}

std::size_t RecordWriter::origin_number(OriginId id) {
  if (id == OriginId::None) return 0;
  if (const auto known = origin_numbers_.find(id); known != origin_numbers_.end()) return known->second;
  const Origin& origin = sources_.origin(id);
  const std::size_t parent = origin_number(origin.parent.origin);
  for (const std::size_t field : {file_number(origin.file), index_of(origin.kind), parent,
                                  std::size_t{origin.parent.offset}, std::size_t{origin.detail}}) {
    append_number(origins_, field);
  }
  const std::size_t assigned = origin_numbers_.size() + 1;
  origin_numbers_.emplace(id, assigned);
  return assigned;
}

void RecordWriter::location(Location at) {
  number(origin_number(at.origin));
  if (!at.known()) return;
  signed_number(std::int64_t{at.offset} - last_offset_);
  last_offset_ = at.offset;
}

Bytes RecordWriter::finish() const {
  Bytes record;
  append_number(record, distinct_files_.size());
  record.insert(record.end(), files_.begin(), files_.end());
  append_number(record, origin_numbers_.size());
  record.insert(record.end(), origins_.begin(), origins_.end());
  record.insert(record.end(), body_.begin(), body_.end());
  return record;
}

RecordReader::RecordReader(ByteView record, Sources& sources)
    : sources_(sources), rest_(sources.keep(std::string(as_text(record)))) {
  std::vector<FileId> files;
  list([&] {
    std::string name(text());
    files.push_back(sources_.add_file(std::move(name), std::string(text())));
  });
  std::vector<std::size_t> depths{0};  // how deeply each origin is nested
  list([&] {
    Origin origin;
    origin.file = files[index_below(files.size())];
    origin.kind = choice(OriginKind::Repeat);
    const std::size_t parent = index_below(origins_.size());
    origin.parent = checked_location(parent, number());
    origin.detail = static_cast<std::uint32_t>(number(UINT32_MAX));
    depths.push_back(depths[parent] + 1);
    require(depths.back() <= limits::nesting + 1 &&
            origin.parent.known() == (origin.kind != OriginKind::File));
    origins_.push_back(sources_.add_origin(origin));
  });
}

void RecordReader::require(bool condition) {
  if (!condition) throw Failure(ErrorCode::BadFile, "it is damaged: its .asm section is inconsistent");
}

std::uint64_t RecordReader::number(std::uint64_t most) {
  std::uint64_t value = 0;
  for (unsigned shift = 0;; shift += 7) {
    require(!rest_.empty() && shift < 64);
    const auto octet = static_cast<std::uint8_t>(rest_[0]);
    rest_.remove_prefix(1);
    value |= std::uint64_t{octet & 0x7FU} << shift;
    if (octet < 0x80) break;
  }
  require(value <= most);
  return value;
}

std::uint32_t RecordReader::index_below(std::size_t count) {
  require(count > 0);
  return static_cast<std::uint32_t>(number(count - 1));
}

std::int64_t RecordReader::signed_number() {
  const std::uint64_t folded = number();
  return static_cast<std::int64_t>((folded >> 1) ^ (0 - (folded & 1)));
}

std::string_view RecordReader::text() {
  const std::uint64_t size = number();
  require(size <= rest_.size());
  const std::string_view value = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return value;
}

std::optional<std::uint64_t> RecordReader::optional(std::uint64_t most) {
  const std::uint64_t stored = number(most + 1);
  return stored == 0 ? std::nullopt : std::optional(stored - 1);
}

Location RecordReader::checked_location(std::size_t origin_number, std::uint64_t offset) {
  if (origin_number == 0) return {};
  const Location at{origins_[origin_number], static_cast<std::uint32_t>(offset)};
  require(offset <= sources_.file(at).text().size());
  return at;
}

Location RecordReader::location() {
  const std::size_t origin = index_below(origins_.size());
  if (origin == 0) return {};
  const Location at = checked_location(origin, last_offset_ + static_cast<std::uint64_t>(signed_number()));
  last_offset_ = at.offset;
  return at;
}

}  // namespace asmkit
