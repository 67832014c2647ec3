#pragma once

#include <memory>

#include "base/file_system.hpp"
#include "tools/protocol/message_server.hpp"

namespace asmkit {

/// A server of the Language Server Protocol. It only reads `files`, which must outlive it. `library_root` is
/// as in `Workspace`. An edit is analysed in `work`, or when a request needs it.
std::unique_ptr<MessageServer> make_language_server(FileSystem& files, std::string library_root,
                                                    SendMessage send);

}  // namespace asmkit
