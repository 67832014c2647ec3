#pragma once

#include "emu/inspector.hpp"

namespace asmkit {

/// The program addresses in the image that `label`, `label+3`, `file:line`, `line` or `*address` names. There
/// can be several: files may have private labels of one name, and a macro's line gives code at each use.
/// `here` gives the file for a bare line. Throws Failure if there is none.
std::vector<Address> find_places(std::string_view text, const Inspector& inspector, const Machine& machine,
                                 CoreIndex core, Location here);

}  // namespace asmkit
