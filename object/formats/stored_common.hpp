#pragma once

#include "base/paths.hpp"
#include "base/text.hpp"
#include "object/formats/elf_container.hpp"
#include "object/formats/record.hpp"
#include "object/formats/stored_files.hpp"

namespace asmkit {

inline constexpr PerMemory<std::string_view> elf_section_names{".text", ".data"};

/// Runs `read`, and puts the file's name before any cause that it throws.
template <typename Read>
auto reading(const std::string& name, Read read) {
  try {
    return read();
  } catch (const Failure& failure) {
    throw Failure("cannot use " + quote_path(name) + ": " + failure.what(), failure.hint);
  }
}

inline const Isa* read_isa(RecordReader& in, IsaFinder find_isa) {
  const std::string_view name = in.text();
  const Isa* isa = find_isa(name);
  if (isa == nullptr)
    throw Failure("it is for the target " + quote(name) + ", which this release does not know");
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
