#include "emu/chip32/bridge.hpp"

#include <fmt/format.h>

#include "base/limits.hpp"
#include "emu/machine.hpp"

namespace asmkit::chip32 {

std::uint32_t Bridge::read(std::uint32_t address) const {
  const auto page = pages_.find(address / page_octets);
  return page == pages_.end() ? 0 : (*page->second)[address % page_octets / 4];
}

void Bridge::write(std::uint32_t address, std::uint32_t word) {
  if (pages_.size() >= limits::emulated_octets / page_octets && !pages_.contains(address / page_octets)) {
    throw Stop{StopKind::Fault, 0, 0,
               fmt::format("more than {} MiB of bridge memory are in use",
                           limits::emulated_octets / limits::mebibyte)};
  }
  std::shared_ptr<Page>& page = pages_[address / page_octets];
  if (page.use_count() != 1) page = page ? std::make_shared<Page>(*page) : std::make_shared<Page>();
  (*page)[address % page_octets / 4] = word;
}

void Bridge::write(std::uint32_t address, std::string_view octets) {
  for (std::size_t at = 0; at < octets.size(); at += 4, address += 4) {
    std::uint32_t word = 0;
    for (std::size_t i = at; i < at + 4; ++i)
      word = (word << 8) | (i < octets.size() ? static_cast<std::uint8_t>(octets[i]) : 0U);
    write(address, word);
  }
}

std::string Bridge::dump(std::uint32_t address, std::uint32_t size) const {
  std::string octets;
  for (; octets.size() < size; ++address)
    octets += static_cast<char>(read(address) >> (24 - 8 * (address % 4)));
  return octets;
}

std::vector<std::pair<std::uint32_t, std::uint32_t>> Bridge::words(std::size_t most) const {
  std::vector<std::pair<std::uint32_t, std::uint32_t>> found;
  for (const auto& [number, page] : pages_) {
    for (std::uint32_t i = 0; i < page->size() && found.size() < most; ++i) {
      if ((*page)[i] != 0) found.emplace_back(number * page_octets + 4 * i, (*page)[i]);
    }
  }
  return found;
}

}  // namespace asmkit::chip32
