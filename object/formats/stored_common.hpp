#pragma once

#include "base/paths.hpp"
#include "base/text.hpp"
#include "object/formats/elf_container.hpp"
#include "object/formats/record.hpp"
#include "object/formats/stored_files.hpp"

/// What the readers and writers of objects, archives and ELF images share.
namespace asmkit {

inline constexpr PerMemory<std::string_view> elf_section_names{".text", ".data"};

/// Added to the `Retention` of a section that `%reserve` made.
inline constexpr std::uint64_t reserved_section = 4;

/// Added to the `Binding` of a weak symbol, which is `Global` or `Local`.
inline constexpr std::uint64_t weak_binding = 3;

/// Added to the `Retention` of a section that is a routine, a later piece, or has word notes. Those follow
/// it.
inline constexpr std::uint64_t with_routine_fields = 8;

inline Failure damaged(std::string_view cause) {
  return {ErrorCode::BadFile, "it is damaged: " + std::string(cause)};
}

/// Runs `read`. A Failure from it says only "it is ...", so the file's name is put before the message.
template <typename Read>
auto reading(const std::string& name, Read read) {
  try {
    return read();
  } catch (const Failure& failure) {
    throw Failure(failure.code, failure.range, "cannot use " + quote_path(name) + ": " + failure.what(),
                  failure.hint);
  }
}

inline const Isa* read_isa(RecordReader& in, IsaFinder find_isa) {
  const std::string_view name = in.text();
  const Isa* isa = find_isa(name);
  if (isa == nullptr)
    throw Failure(ErrorCode::WrongTarget,
                  "it is for the target " + quote(name) + ", which this release does not know");
  return isa;
}

inline void write_constants(RecordWriter& out, std::span<const NamedValue> constants) {
  out.list(constants, [&out](const NamedValue& constant) {
    out.text(constant.name);
    out.signed_number(constant.value);
  });
}

inline std::vector<NamedValue> read_constants(RecordReader& in) {
  std::vector<NamedValue> constants;
  in.list([&] { constants.push_back({in.text(), in.signed_number()}); });
  return constants;
}

}  // namespace asmkit
