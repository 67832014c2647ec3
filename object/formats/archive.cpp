// Users make archives with whichever `ar` they have. All write a mark and then the members, each after a
// header of 60 characters. They differ in where a name of more than 15 characters goes:
//
//   GNU, Windows   the header says "/N", and the name is at offset N of the member called "//".
//   BSD, Darwin    the header says "#1/N", and the name is the first N octets of the member.
//
// A thin archive has GNU's headers but no contents: each name is the path of a file. There, "/N:M" means the
// member whose header is at offset M of the archive with the path at N.
//
// The symbol index is skipped in all its forms, because the linker reads the objects themselves.

#include "object/formats/archive.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "object/formats/stored_common.hpp"

namespace asmkit {
namespace {

constexpr std::string_view archive_mark = "!<arch>\n";
constexpr std::string_view thin_archive_mark = "!<thin>\n";
constexpr std::size_t deepest_archive = 16;

namespace member_header {
constexpr std::size_t name_octets = 16;
constexpr std::size_t size_offset = 48;
constexpr std::size_t size_octets = 10;
constexpr std::string_view end_mark = "`\n";
constexpr std::size_t octets = 60;
}  // namespace member_header

struct ArchiveEntry {
  std::string_view name;
  /// Nothing in a thin archive, where `name` is a path.
  std::optional<std::string_view> content;
  /// If set, the path is that of another archive, and this is the offset of the member's header in it.
  std::optional<std::uint64_t> inner_offset;
};

/// By the offsets of their headers.
using ArchiveEntries = std::map<std::uint64_t, ArchiveEntry>;

void require_sound_member(bool condition) {
  if (!condition) throw damaged("a member is malformed or cut short");
}

std::uint64_t decimal_field(std::string_view field) {
  const auto value = parse_digits(trim(field), 10);
  require_sound_member(value.has_value());
  return *value;
}

std::string_view without_last_slash(std::string_view name) {
  return name.ends_with('/') ? name.substr(0, name.size() - 1) : name;
}

/// "/", "//", "/SYM64/" and the like: GNU's indexes and long names, which even a thin archive holds itself.
bool is_gnu_table(std::string_view name_field) {
  return name_field.starts_with('/') && (name_field.size() == 1 || digit_value(name_field[1]) > 9);
}

/// BSD's index, or the list of libraries that `ar --record-libdeps` keeps for GNU's linker.
bool is_bookkeeping(std::string_view name) {
  return name.starts_with("__.SYMDEF") || file_name_of(name) == "__.LIBDEP";
}

/// GNU ends a long name with a line end, and Windows with a NUL.
std::string_view long_name_at(std::string_view long_names, std::uint64_t offset) {
  constexpr std::size_t longest_path = 4096;
  require_sound_member(offset < long_names.size());
  const std::string_view rest = long_names.substr(offset, longest_path);
  return without_last_slash(rest.substr(0, rest.find_first_of(std::string_view("\n\0", 2))));
}

ArchiveEntry entry_for(std::string_view name_field, std::optional<std::string_view> content,
                       std::string_view long_names) {
  ArchiveEntry entry{without_last_slash(name_field), content, std::nullopt};
  if (entry.name.starts_with("#1/")) {
    const std::uint64_t name_octets = decimal_field(entry.name.substr(3));
    require_sound_member(content && name_octets <= content->size());
    const std::string_view padded_name = content->substr(0, name_octets);
    entry.name = padded_name.substr(0, padded_name.find('\0'));
    entry.content = content->substr(name_octets);
  } else if (entry.name.starts_with('/')) {
    const std::vector<std::string_view> numbers = split(entry.name.substr(1), ':');
    entry.name = long_name_at(long_names, decimal_field(numbers[0]));
    if (numbers.size() > 1) entry.inner_offset = decimal_field(numbers[1]);
  }
  return entry;
}

ArchiveEntries list_entries(std::string_view archive) {
  const bool thin = archive.starts_with(thin_archive_mark);
  ArchiveEntries entries;
  std::string_view long_names;
  for (std::size_t at = archive_mark.size(); at < archive.size();) {
    const std::size_t header_offset = at;
    const std::string_view header = archive.substr(at, member_header::octets);
    require_sound_member(header.size() == member_header::octets && header.ends_with(member_header::end_mark));
    at += member_header::octets;
    const std::string_view name_field = trim(header.substr(0, member_header::name_octets));
    const std::uint64_t size =
        decimal_field(header.substr(member_header::size_offset, member_header::size_octets));
    std::optional<std::string_view> content;
    if (!thin || is_gnu_table(name_field)) {
      require_sound_member(size <= archive.size() - at);
      content = archive.substr(at, size);
      at += size + size % 2;  // headers are at even offsets
    }
    if (name_field == "//") long_names = *content;
    if (is_gnu_table(name_field)) continue;
    const ArchiveEntry entry = entry_for(name_field, content, long_names);
    if (!is_bookkeeping(entry.name)) entries.emplace(header_offset, entry);
  }
  return entries;
}

class Unpacker {
 public:
  Unpacker(std::string_view outermost, const MemberReader& read_member)
      : outermost_(outermost), read_member_(read_member) {}

  /// Where an archive stands.
  struct Place {
    /// For messages.
    std::string name;
    /// What its members' paths start from, relative to the outermost archive.
    std::string directory;
    /// The number of archives around it.
    std::size_t depth = 0;
  };

  void add_archive(const Place& archive, std::string_view content) {
    for (const auto& [offset, entry] : reading(archive.name, [&] { return list_entries(content); }))
      add_entry(archive, entry);
  }

  std::vector<ArchiveMember> take() { return std::move(members_); }

 private:
  /// A file that a thin archive names. Each is read once, however many members it gives.
  struct OuterFile {
    std::string content;
    std::optional<ArchiveEntries> entries;
    /// The members of it that have been taken; nothing stands for the whole file.
    std::set<std::optional<std::uint64_t>> taken;
  };

  void add_entry(const Place& archive, const ArchiveEntry& entry) {
    if (archive.depth > deepest_archive) {
      throw Failure(ErrorCode::Cycle,
                    fmt::format("cannot use {}: it contains itself, or archives are nested more than {} deep",
                                quote_path(outermost_), deepest_archive));
    }
    Place member{fmt::format("{}({})", archive.name, entry.name), archive.directory, archive.depth + 1};
    if (entry.content) return add_file(member, *entry.content);

    const std::string path = join_path(archive.directory, entry.name);
    member.directory = directory_of(path);
    OuterFile& file = open(archive, path);
    if (file.taken.contains(entry.inner_offset)) return;
    if (entry.inner_offset) {
      add_entry(member, reading(member.name, [&] { return inner_entry(file, *entry.inner_offset); }));
    } else {
      add_file(member, file.content);
    }
    file.taken.insert(entry.inner_offset);
  }

  void add_file(const Place& place, std::string_view content) {
    if (is_archive(content)) return add_archive(place, content);
    members_.push_back({place.name, std::string(content)});
  }

  OuterFile& open(const Place& archive, const std::string& path) {
    const auto [entry, fresh] = files_.try_emplace(path);
    if (fresh) {
      entry->second.content = reading(archive.name, [&] {
        if (!read_member_)
          throw Failure(ErrorCode::Unsupported, "it is a thin archive, whose members are elsewhere");
        return read_member_(path);
      });
    }
    return entry->second;
  }

  static ArchiveEntry inner_entry(OuterFile& file, std::uint64_t offset) {
    if (!file.entries)
      file.entries = is_archive(file.content) ? list_entries(file.content) : ArchiveEntries{};
    const auto found = file.entries->find(offset);
    if (found != file.entries->end()) return found->second;
    throw Failure(ErrorCode::BadFile, "it has changed since the thin archive was made",
                  "make the thin archive again");
  }

  std::string_view outermost_;
  const MemberReader& read_member_;
  std::map<std::string, OuterFile> files_;
  std::vector<ArchiveMember> members_;
};

}  // namespace

bool is_archive(std::string_view content) {
  return content.starts_with(archive_mark) || content.starts_with(thin_archive_mark);
}

std::vector<ArchiveMember> unpack_archive(const std::string& name, std::string_view content,
                                          const MemberReader& read_member) {
  Unpacker unpacker(name, read_member);
  unpacker.add_archive({name, "", 0}, content);
  return unpacker.take();
}

}  // namespace asmkit
