#pragma once

#include <string>
#include <vector>

#include "object/object.hpp"

namespace asmkit {

/// The files that `%incbin` put into an object, as its source named them, beside that source. Objects do not
/// list them, so this reads the source line of each run of data. A name that came through a macro's argument
/// is missed.
std::vector<std::string> embedded_files(const Object& object, const Sources& sources);

}  // namespace asmkit
