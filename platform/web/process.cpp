#include "platform/process.hpp"

#include "base/diagnostics.hpp"
#include "platform/child_process.hpp"
#include "platform/web/host.hpp"

namespace asmkit::platform {

std::vector<std::string> start_process(int /*argc*/, char** /*argv*/) {
  host::arguments();
  return host::take_list();
}

std::string program_path() {
  host::program_path();
  return host::take_text();
}

bool wants_colour() { return host::wants_colour(); }

bool output_is_terminal() { return host::output_is_terminal(); }

// JavaScript hears of Ctrl-C only between calls into the module, so here it always ends the process.
InterruptFlag::InterruptFlag() = default;
InterruptFlag::~InterruptFlag() {}  // not `= default`, which clang-tidy would move into the shared header

std::unique_ptr<ChildProcess> start_child(const std::string& /*command*/) {
  throw Failure(ErrorCode::Unsupported, "the WebAssembly build cannot start programs");
}

}  // namespace asmkit::platform
