#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/diagnostics.hpp"
#include "object/image.hpp"

/// Objects, archives and ELF images: the files that users keep. The readers throw Failure.
namespace asmkit {

/// Looks a target up by its name. Gives null for one that this release does not know.
using IsaFinder = const Isa* (*)(std::string_view name);

/// The object must have been assembled with `Chunk::lines` filled in.
std::string write_object(const Object& object, const Sources& sources);
Object read_object(const std::string& name, std::string content, IsaFinder find_isa, Sources& sources);

/// A thin archive holds only its members' paths. This reads such a file, or throws Failure. `path` is
/// absolute, or relative to the folder of the archive that `read_archive` was given.
using MemberReader = std::function<std::string(const std::string& path)>;
Archive read_archive(const std::string& name, std::string_view content, IsaFinder find_isa, Sources& sources,
                     const MemberReader& read_member = {});

std::string write_elf_image(const Image& image, const Sources& sources);
Image read_elf_image(const std::string& name, std::string content, IsaFinder find_isa, Sources& sources);

bool is_elf(std::string_view content);
bool is_archive(std::string_view content);
/// True for an ELF file whose header says that it is an object, even if the rest is damaged.
bool is_object(std::string_view content);

}  // namespace asmkit
