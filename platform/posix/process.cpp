#include "platform/process.hpp"

#include <filesystem>

namespace asmkit::platform {

std::string program_path() {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored).string();
}

}  // namespace asmkit::platform
