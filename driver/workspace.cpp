#include "driver/workspace.hpp"

namespace asmkit {

bool attempt(Diagnostics& diagnostics, const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const Failure& failure) {
    diagnostics.report(failure);
  } catch (const std::bad_alloc&) {
    diagnostics.error(ErrorCode::Limit, {}, "out of memory");
  }
  return false;
}

}  // namespace asmkit
