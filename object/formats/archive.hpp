#pragma once

#include <string>
#include <vector>

#include "object/formats/stored_files.hpp"

namespace asmkit {

struct ArchiveMember {
  /// For messages: "libu.a(uart.o)".
  std::string name;
  std::string content;
};

/// The files in an `ar` archive of any dialect, in order. An archive among them gives its own files in its
/// place. Throws Failure.
std::vector<ArchiveMember> unpack_archive(const std::string& name, std::string_view content,
                                          const MemberReader& read_member);

}  // namespace asmkit
