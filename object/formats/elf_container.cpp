#include "object/formats/elf_container.hpp"

#include <ar.h>
#include <fmt/format.h>
#include <libelf.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <memory>

#include "base/diagnostics.hpp"
#include "base/paths.hpp"

namespace asmkit::elf {
namespace {

constexpr std::string_view record_section = ".asm";
constexpr std::string_view record_mark = "asm\x1A";
/// The mark, the format version and a CRC-32.
constexpr std::size_t record_header_octets = 12;
constexpr std::uint32_t format_version = 1;
/// ELF has one address space, so data memory is shown above the largest program.
constexpr Elf32_Addr data_window = 0x40000000;

using Handle = std::unique_ptr<Elf, decltype(&elf_end)>;

std::uint32_t checksum(const File& file) {
  uLong crc = 0;
  const auto add = [&crc](ByteView octets) {
    if (!octets.empty()) crc = crc32_z(crc, octets.data(), octets.size());
  };
  add(file.record);
  for (const Contents& contents : file.contents) add(contents.octets);
  return static_cast<std::uint32_t>(crc);
}

template <typename T>
T* written(T* result) {
  if (result == nullptr) throw Failure(fmt::format("cannot make an ELF file: {}", elf_errmsg(-1)));
  return result;
}

class StringTable {
 public:
  Elf32_Word add(std::string_view text) {
    const auto at = static_cast<Elf32_Word>(text_.size());
    text_.append(text).push_back('\0');
    return at;
  }
  [[nodiscard]] ByteView octets() const { return as_bytes(text_); }

 private:
  std::string text_{'\0'};
};

class ElfWriter {
 public:
  explicit ElfWriter(const File& file)
      : file_(file), buffer_(fdopen(memfd_create("elf", MFD_CLOEXEC), "r+"), fclose) {
    elf_version(EV_CURRENT);
    elf_.reset(written(elf_begin(fileno(buffer_.get()), ELF_C_WRITE, nullptr)));
  }

  std::string write() {
    Elf32_Ehdr* header = written(elf32_newehdr(elf_.get()));
    header->e_ident[EI_DATA] = ELFDATA2LSB;
    header->e_type = file_.kind == FileKind::Object ? ET_REL : ET_EXEC;
    header->e_machine = EM_NONE;
    header->e_version = EV_CURRENT;
    header->e_shstrndx = string_section;

    Elf_Scn* strings = add_section(".strtab", SHT_STRTAB);
    add_symbols();
    Bytes record_header(record_mark.begin(), record_mark.end());
    append_little(record_header, format_version, 4);
    append_little(record_header, checksum(file_), 4);
    Elf_Scn* record = add_section(record_section, SHT_PROGBITS);
    add_data(record, record_header);
    add_data(record, file_.record);
    std::vector<Elf32_Shdr*> loaded;
    for (const Contents& contents : file_.contents) {
      Elf32_Shdr* section = add_contents(contents);
      if (file_.kind == FileKind::Image && !contents.octets.empty()) loaded.push_back(section);
    }
    add_data(strings, strings_.octets());
    add_segments(loaded);

    std::string bytes(update(ELF_C_WRITE), '\0');
    if (pread(fileno(buffer_.get()), bytes.data(), bytes.size(), 0) != std::ssize(bytes))
      throw Failure("cannot make an ELF file");
    return bytes;
  }

 private:
  static constexpr Elf32_Half string_section = 1;
  static constexpr std::size_t first_contents_section = 4;

  [[nodiscard]] Elf32_Addr base_of(Memory memory) const {
    return file_.kind == FileKind::Image && memory == Memory::Data ? data_window : 0;
  }

  std::size_t update(Elf_Cmd command) {
    const auto size = elf_update(elf_.get(), command);
    if (size < 0) written<Elf>(nullptr);
    return static_cast<std::size_t>(size);
  }

  Elf_Scn* add_section(std::string_view name, Elf32_Word type) {
    Elf_Scn* section = written(elf_newscn(elf_.get()));
    Elf32_Shdr* header = written(elf32_getshdr(section));
    header->sh_name = strings_.add(name);
    header->sh_type = type;
    return section;
  }

  static Elf_Data* add_data(Elf_Scn* section, ByteView octets) {
    Elf_Data* data = written(elf_newdata(section));
    data->d_buf = const_cast<std::uint8_t*>(octets.data());  // libelf only reads it
    data->d_size = octets.size();
    data->d_align = 1;
    return data;
  }

  Elf32_Shdr* add_contents(const Contents& contents) {
    Elf_Scn* section = add_section(contents.name, SHT_PROGBITS);
    add_data(section, contents.octets);
    Elf32_Shdr* header = elf32_getshdr(section);
    header->sh_flags = SHF_ALLOC | (contents.memory == Memory::Program ? SHF_EXECINSTR : SHF_WRITE);
    header->sh_addr = base_of(contents.memory);
    return header;
  }

  void add_symbol(const ListedSymbol& symbol) {
    Elf32_Sym& entry = symbols_.emplace_back();
    entry.st_name = strings_.add(symbol.name);
    entry.st_info =
        static_cast<unsigned char>(ELF32_ST_INFO(symbol.global ? STB_GLOBAL : STB_LOCAL, STT_NOTYPE));
    entry.st_value = static_cast<Elf32_Addr>(symbol.octet_offset);
    entry.st_shndx = symbol.defined ? SHN_ABS : SHN_UNDEF;
    if (!symbol.contents || *symbol.contents + first_contents_section >= SHN_LORESERVE) return;
    entry.st_shndx = static_cast<Elf32_Section>(*symbol.contents + first_contents_section);
    entry.st_value += base_of(file_.contents[*symbol.contents].memory);
  }

  void add_symbols() {
    Elf_Scn* section = add_section(".symtab", SHT_SYMTAB);
    Elf32_Shdr* header = elf32_getshdr(section);
    header->sh_link = string_section;
    for (const bool global : {false, true}) {
      header->sh_info = static_cast<Elf32_Word>(symbols_.size());
      for (const ListedSymbol& symbol : file_.symbols) {
        if (symbol.global == global) add_symbol(symbol);
      }
    }
    Elf_Data* data = written(elf_newdata(section));
    data->d_buf = symbols_.data();
    data->d_size = symbols_.size() * sizeof(Elf32_Sym);
    data->d_type = ELF_T_SYM;
    data->d_align = alignof(Elf32_Sym);
  }

  void add_segments(std::span<Elf32_Shdr* const> sections) {
    if (sections.empty()) return;
    Elf32_Phdr* segment = written(elf32_newphdr(elf_.get(), sections.size()));
    update(ELF_C_NULL);  // lays the sections out
    for (const Elf32_Shdr* section : sections) {
      const Elf32_Word flags = PF_R | PF_W | ((section->sh_flags & SHF_EXECINSTR) != 0 ? PF_X : 0);
      *segment++ = {PT_LOAD,
                    section->sh_offset,
                    section->sh_addr,
                    section->sh_addr,
                    section->sh_size,
                    section->sh_size,
                    flags,
                    1};
    }
  }

  const File& file_;
  std::unique_ptr<FILE, int (*)(FILE*)> buffer_;
  Handle elf_{nullptr, elf_end};
  StringTable strings_;
  std::vector<Elf32_Sym> symbols_{1};
};

Handle open_memory(std::span<char> bytes) {
  elf_version(EV_CURRENT);
  return {elf_memory(bytes.data(), bytes.size()), elf_end};
}

Failure damaged(std::string_view what) { return Failure(fmt::format("it is damaged: {}", what)); }
Failure foreign() { return Failure("it is an ELF file from another toolchain or for another processor"); }

void open_record(File& file) {
  if (file.record.size() < record_header_octets || !as_text(file.record).starts_with(record_mark)) {
    throw damaged("its .asm section is missing or malformed");
  }
  const std::uint64_t version = load_little(file.record.subspan(4, 4));
  const std::uint64_t expected = load_little(file.record.subspan(8, 4));
  if (version > format_version) {
    throw Failure(fmt::format("it has format version {}, and this release reads up to version {}", version,
                              format_version),
                  "use a newer release, or assemble it again");
  }
  file.record = file.record.subspan(record_header_octets);
#ifdef FUZZING_BUILD_UNSAFE_FOR_PRODUCTION
  if (expected != 0) return;  // a fuzzer cannot guess checksums
#endif
  if (version == 0 || checksum(file) != expected) throw damaged("its checksum is wrong");
}

}  // namespace

std::string write(const File& file) { return ElfWriter(file).write(); }

File read(std::span<char> bytes) {
  const Handle elf = open_memory(bytes);
  if (!elf || elf_kind(elf.get()) != ELF_K_ELF) throw damaged("its ELF header is malformed or cut short");
  const Elf32_Ehdr* header = elf32_getehdr(elf.get());
  if (header == nullptr || header->e_machine != EM_NONE ||
      (header->e_type != ET_REL && header->e_type != ET_EXEC))
    throw foreign();
  File file;
  file.kind = header->e_type == ET_REL ? FileKind::Object : FileKind::Image;
  std::size_t names = 0;
  if (header->e_shoff % alignof(Elf32_Shdr) != 0 || elf_getshdrstrndx(elf.get(), &names) != 0 ||
      elf_nextscn(elf.get(), nullptr) == nullptr) {
    throw damaged("its section table is malformed or cut short");
  }
  const ByteView whole = as_bytes({bytes.data(), bytes.size()});
  for (Elf_Scn* section = nullptr; (section = elf_nextscn(elf.get(), section)) != nullptr;) {
    const Elf32_Shdr* entry = elf32_getshdr(section);
    const char* name = entry == nullptr ? nullptr : elf_strptr(elf.get(), names, entry->sh_name);
    if (name == nullptr) throw damaged("a section has no name");
    if (entry->sh_type != SHT_PROGBITS) continue;
    if (std::uint64_t{entry->sh_offset} + entry->sh_size > whole.size())
      throw damaged("a section is cut short");
    const ByteView octets = whole.subspan(entry->sh_offset, entry->sh_size);
    if (name == record_section) file.record = octets;
    if ((entry->sh_flags & SHF_ALLOC) == 0) continue;
    file.contents.push_back(
        {name, (entry->sh_flags & SHF_EXECINSTR) != 0 ? Memory::Program : Memory::Data, octets});
  }
  if (file.record.data() == nullptr) throw foreign();
  open_record(file);
  return file;
}

std::vector<Member> read_archive(std::span<char> bytes) {
  const std::string_view whole(bytes.data(), bytes.size());
  if (!whole.starts_with(ARMAG)) throw Failure("it is a thin archive", "make it again without ar's T option");
  const Handle archive = open_memory(bytes);
  std::vector<Member> members;
  // libelf takes a damaged header for the end, so we follow the offsets too.
  for (std::size_t at = SARMAG; at < whole.size();) {
    const bool found = archive && whole.size() - at >= sizeof(ar_hdr) && elf_rand(archive.get(), at) == at;
    const Handle member(found ? elf_begin(-1, ELF_C_READ_MMAP, archive.get()) : nullptr, elf_end);
    const Elf_Arhdr* header = member ? elf_getarhdr(member.get()) : nullptr;
    if (header == nullptr || header->ar_name == nullptr || header->ar_size < 0)
      throw damaged("a member is malformed or cut short");
    const auto size = static_cast<std::size_t>(header->ar_size);
    at += sizeof(ar_hdr);
    const std::string_view name = header->ar_name;
    if (name != "/" && name != "//" && name != "/SYM64/")
      members.push_back({std::string(name), std::string(whole.substr(at, size))});
    at += size + size % 2;
  }
  return members;
}

}  // namespace asmkit::elf
