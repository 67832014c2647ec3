#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace asmkit::chip32 {

/// What the loader sees of the FPGA: sparse memory of big-endian words. A copy shares its pages until either
/// writes to them.
class Bridge {
 public:
  [[nodiscard]] std::uint32_t read(std::uint32_t address) const;
  /// Throws Stop if too much of it is in use.
  void write(std::uint32_t address, std::uint32_t word);
  /// Pads a last partial word with zeros.
  void write(std::uint32_t address, std::string_view octets);
  [[nodiscard]] std::string dump(std::uint32_t address, std::uint32_t size) const;
  /// The words that are not 0, by address; at most `most` of them.
  [[nodiscard]] std::vector<std::pair<std::uint32_t, std::uint32_t>> words(std::size_t most) const;

 private:
  static constexpr std::uint32_t page_octets = 16384;
  using Page = std::array<std::uint32_t, page_octets / 4>;
  std::map<std::uint32_t, std::shared_ptr<Page>> pages_;
};

}  // namespace asmkit::chip32
