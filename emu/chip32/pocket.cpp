#include "emu/chip32/pocket.hpp"

#include <algorithm>

namespace asmkit::chip32 {

Pocket::Pocket(const MachineOptions& options) : clock(read_clock(options)), slots(read_slots(options)) {
  for (const auto& setting : options.settings) {
    const std::string_view flag = setting.first;
    const auto word = [flag](std::string_view digits, std::uint64_t most = UINT32_MAX) {
      return static_cast<std::uint32_t>(setting_number(flag, digits, most));
    };
    if (flag == "--whole-messages") {
      whole_messages = true;
    } else if (flag == "--summary") {
      wants_summary = true;
    } else if (flag == "--bridge") {
      const auto [address, value] = setting_pair(flag, setting.second);
      presets.write(word(address), word(value));
    } else if (flag == "--dump-bridge") {
      const auto [range, path] = setting_pair(flag, setting.second);
      const std::size_t comma = std::min(range.find(','), range.size());
      dumps.push_back({word(range.substr(0, comma)),
                       word(range.substr(std::min(comma + 1, range.size())), limits::emulated_octets),
                       std::string(path)});
    }
  }
}

}  // namespace asmkit::chip32
