#pragma once

#include "emu/inspector.hpp"
#include "tools/emulate.hpp"

namespace asmkit {

struct DebugResult {
  int status = 0;
  std::string state_json;
  std::vector<Output> files;
};

/// Feeds the debugger its commands, from a file and then from the terminal or standard input. `input` is
/// the descriptor that `--input` names.
DebugResult debug_session(FileSystem& files, const EmulateRequest& request, const Inspector& inspector,
                          InputStream& input);

}  // namespace asmkit
