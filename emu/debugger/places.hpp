#pragma once

#include "emu/inspector.hpp"

namespace asmkit {

/// The program addresses in the image that `label`, `label+3`, `file:line`, `line` or `*address` names. There
/// can be several: files may have private labels of one name, and a macro's line gives code at each use.
/// `here` gives the file for a bare line. Throws Failure if there is none.
std::vector<Address> find_places(std::string_view text, const Inspector& inspector, const Machine& machine,
                                 CoreIndex core, Location here);

using FileFilter = std::function<bool(const SourceFile& file)>;

struct LineOfCode {
  std::uint64_t number = 0;
  /// The first instruction of each run of code from it.
  std::vector<Address> places;
};

/// That line or, if it gave no code, the next that did. It has no places if there is none.
LineOfCode find_line(const FileFilter& is_wanted, std::uint64_t wanted, const Inspector& inspector);

}  // namespace asmkit
