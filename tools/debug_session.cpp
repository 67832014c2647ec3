#include "tools/debug_session.hpp"
namespace asmkit {
DebugResult debug_session(const EmulateRequest&, const Inspector&) { return {}; }
}  // namespace asmkit
