#pragma once

#include <map>

#include "emu/settings.hpp"

/// What surrounds the VM in an Analogue Pocket.
namespace asmkit::chip32 {

struct SlotFile {
  std::string path;
  std::shared_ptr<const std::string> content;
};

struct DataSlot {
  std::uint32_t listed_address = 0;
  // As the loader has adjusted them in this run.
  std::uint32_t address = 0;
  std::uint32_t offset = 0;
  std::optional<std::uint32_t> size;
  std::optional<SlotFile> file;
};

/// Sparse memory of big-endian words. A copy shares its pages until either writes to them.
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

struct Pocket {
  struct Reload {
    std::uint32_t slot;
    std::optional<SlotFile> file;
  };
  struct Dump {
    std::uint32_t address;
    std::uint32_t size;
    std::string path;
  };

  /// Throws Failure.
  explicit Pocket(const MachineOptions& options);

  std::map<std::uint32_t, DataSlot> slots;
  std::optional<std::uint32_t> picked;
  std::vector<Reload> reloads;
  Bridge presets;
  std::vector<Dump> dumps;
  Clock clock;

 private:
  void read_slots(FileSystem& files, const std::string& path, Sources& sources);
  std::uint32_t slot_id(std::string_view flag, std::string_view text);

  bool slots_are_listed_ = false;
};

}  // namespace asmkit::chip32
