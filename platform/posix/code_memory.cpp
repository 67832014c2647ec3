#include "platform/code_memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

namespace asmkit::platform {
namespace {

class MappedCode final : public CodeMemory {
 public:
  explicit MappedCode(std::span<std::uint8_t> pages) : pages_(pages) {}
  MappedCode(const MappedCode&) = delete;
  MappedCode& operator=(const MappedCode&) = delete;
  ~MappedCode() override { munmap(pages_.data(), pages_.size()); }

  const void* add(ByteView code) override {
    const std::size_t start = (used_ + alignment - 1) / alignment * alignment;
    if (start + code.size() > pages_.size()) return nullptr;
    used_ = start + code.size();
    const std::size_t first_page = start - start % static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    const auto allow = [&](int access) {
      return mprotect(&pages_[first_page], used_ - first_page, access) == 0;
    };
    if (!allow(PROT_READ | PROT_WRITE)) return nullptr;
    std::ranges::copy(code, &pages_[start]);
    return allow(PROT_READ | PROT_EXEC) ? &pages_[start] : nullptr;
  }

 private:
  std::span<std::uint8_t> pages_;
  std::size_t used_ = 0;
};

}  // namespace

std::unique_ptr<CodeMemory> make_code_memory(std::size_t octets) {
  void* start = mmap(nullptr, octets, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) return nullptr;
  return std::make_unique<MappedCode>(std::span(static_cast<std::uint8_t*>(start), octets));
}

}  // namespace asmkit::platform
