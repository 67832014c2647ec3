#pragma once

#include "base/files.hpp"
#include "base/text.hpp"
#include "link/formats/elf_container.hpp"
#include "link/formats/record.hpp"
#include "link/formats/stored_files.hpp"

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

}  // namespace asmkit
