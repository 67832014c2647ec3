#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "asm/chip32/grammar.hpp"
#include "asm/chip32/pass.hpp"
#include "asm/object_builder.hpp"

// The statements that write data, and those that say where and how it is written.

namespace asmkit::chip32 {

void Pass::data(std::size_t width, std::string_view items) {
  split_list(items, items_);
  if (items_.empty())
    throw Failure(ErrorCode::Syntax, whole_statement(), "expected a number, a name or a string");
  encoded_.clear();
  const auto append = [&](std::uint64_t bits) {
    append_little(encoded_, bits, width);
    if (big_endian_) std::ranges::reverse(std::span(encoded_).last(width));
  };
  for (std::string_view item : items_) {
    item = trim(item);
    if (!item.starts_with('"')) {
      append(static_cast<std::uint64_t>(
          value(item, static_cast<std::int64_t>(base_ + offset_ + encoded_.size()))));
      continue;
    }
    for (const std::string_view part : string_parts(item, locator())) {
      for (const char c : literal_text(part, locator())) {
        const auto code = static_cast<std::uint8_t>(c);
        append(character_map_.empty() ? code : character_map_[code]);
      }
    }
  }
  write(encoded_, Content::Data);
}

void Pass::map_characters(std::string_view operands) {
  constexpr std::int64_t codes = 256;
  split_list(operands, items_);
  if (items_.empty() || items_.size() > 3)
    throw Failure(ErrorCode::Operand, whole_statement(),
                  "'map' takes a character, and perhaps a value and a count");
  const std::int64_t first = value_within(trim(items_[0]), "character", 0, codes - 1);
  const std::int64_t meaning = items_.size() > 1 ? value(trim(items_[1]), pc()) : 0;
  const std::int64_t count = items_.size() > 2 ? value_within(trim(items_[2]), "count", 0, codes - first) : 1;
  if (character_map_.empty()) {
    character_map_.resize(codes);
    std::iota(character_map_.begin(), character_map_.end(), std::uint64_t{0});
  }
  std::iota(character_map_.begin() + first, character_map_.begin() + first + count,
            static_cast<std::uint64_t>(meaning));
}

const std::string& Pass::binary_file(std::string_view quoted_name) {
  const std::string name = unquoted(quoted_name, locator());
  count_octets(file_search_octets);
  try {
    const std::string path = job_.loader.find(name, at_);
    if (const auto known = program_.binary_files.find(path); known != program_.binary_files.end())
      return known->second;
    std::string content = job_.loader.load_binary(path, at_);
    if ((program_.binary_octets += content.size()) > limits::source_octets) {
      abandon(ErrorCode::Limit,
              fmt::format("the files of 'insert' and 'file.size' add up to more than {} MiB",
                          limits::source_octets / limits::mebibyte));
    }
    return program_.binary_files[path] = std::move(content);
  } catch (const Failure& failure) {
    throw Failure(failure.code, locate(quoted_name), failure.what(), failure.hint);
  }
}

void Pass::insert(std::string_view operands) {
  split_list(operands, items_);
  for (std::string_view& item : items_) item = trim(item);
  const bool is_named = !items_.empty() && lexical::matches<grammar::Name>(items_[0]);
  const auto rest = std::span(items_).subspan(is_named ? 1 : 0);
  if (rest.empty() || rest.size() > 3 || !rest[0].starts_with('"')) {
    throw Failure(ErrorCode::Operand, whole_statement(), "'insert' takes a file's name in quotes",
                  "the whole form is 'insert name, \"file\", offset, length'");
  }
  const std::string_view content = binary_file(rest[0]);
  const auto operand = [&](std::size_t index, std::string_view what) {
    return index < rest.size() ? static_cast<std::size_t>(value_within(rest[index], what, 0, INT32_MAX)) : 0;
  };
  const std::size_t offset = operand(1, "offset");
  const std::size_t length = operand(2, "length");
  const std::string_view taken =
      content.substr(std::min(offset, content.size()), length == 0 ? content.size() : length);
  if (last() && offset + length > content.size()) {
    job_.diagnostics.warn(Warning::Truncated, locate(rest.back()),
                          fmt::format("the file has only {}, so this inserts {}",
                                      count_of(content.size(), "octet"), taken.size()));
  }
  if (is_named) {
    define_constant(items_[0], pc(), true);
    define_constant(std::string(items_[0]) + ".size",
                    static_cast<std::int64_t>(length == 0 ? taken.size() : length), false);
  }
  write(Bytes(taken.begin(), taken.end()), Content::Data);
}

void Pass::save_or_restore(bool save, std::string_view operands) {
  split_list(operands, items_);
  if (items_.empty()) items_.push_back(operands);
  for (std::string_view item : items_) {
    item = trim(item);
    if (item != "origin" && item != "base" && item != "pc")
      throw Failure(ErrorCode::Operand, locate(item), "expected 'origin', 'base' or 'pc'");
    const auto restored = [&] {
      if (saved_.empty())
        throw Failure(ErrorCode::Unbalanced, locate(item), "no 'enqueue' has saved a value for this");
      const std::uint64_t newest = saved_.back();
      saved_.pop_back();
      return newest;
    };
    if (save) {
      count_octets(2 * sizeof base_);
      if (item != "base") saved_.push_back(offset_);
      if (item != "origin") saved_.push_back(base_);
    } else {
      if (item != "origin") base_ = restored();
      if (item != "base") seek(static_cast<std::int64_t>(restored()));
    }
  }
}

void Pass::fill(std::string_view operands) {
  split_list(operands, items_);
  if (items_.empty() || items_.size() > 2)
    throw Failure(ErrorCode::Operand, whole_statement(), "'fill' takes a length, and perhaps a value");
  const std::int64_t length =
      value_within(trim(items_[0]), "length", 0, static_cast<std::int64_t>(limits::image_octets - offset_));
  const std::int64_t octet = items_.size() == 2 ? value(trim(items_[1]), pc()) : 0;
  write(Bytes(static_cast<std::size_t>(length), static_cast<std::uint8_t>(octet)), Content::Data);
}

void Pass::refuse_offset(std::int64_t offset) const {
  throw Failure(ErrorCode::OutOfRange, whole_statement(), offsets.complaint(offset),
                offset > 0 ? job_.isa.too_large(Memory::Program) : "");
}

void Pass::warn_of_size() {
  job_.diagnostics.warn(
      Warning::ImageSize, whole_statement(),
      fmt::format("the image passes {} octets here, which is all the RAM there is", ram_octets));
}

void Pass::record_written(std::size_t start, std::size_t size, Content content) {
  written_.push_back({static_cast<Offset>(start), static_cast<Offset>(size), content, at_});
}

void Pass::report_missing_architecture() {
  has_architecture_ = true;
  if (last() && !program_.lost.includes("chip32.vm"))
    job_.diagnostics.error(ErrorCode::Misplaced, whole_statement(),
                           "'architecture chip32.vm' must come before any instruction or data");
}

void Pass::abandon_large_image() { abandon(ErrorCode::Limit, job_.isa.too_large(Memory::Program)); }

void Pass::write(ByteView octets, Content content) {
  const std::span<std::uint8_t> room = take_room(octets.size(), content);
  std::ranges::copy(octets.first(room.size()), room.begin());
}

}  // namespace asmkit::chip32
