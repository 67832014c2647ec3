#pragma once

#include <memory>

#include "driver/workspace.hpp"
#include "tools/protocol/message_server.hpp"

namespace asmkit {

/// The debugger, for an editor that speaks the Debug Adapter Protocol. It serves one launch.
std::unique_ptr<MessageServer> make_debug_adapter(Workspace workspace, SendMessage send);

}  // namespace asmkit
