#include "isa/isa.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "base/limits.hpp"
#include "base/text.hpp"

namespace asmkit {

std::string Field::complaint(std::int64_t number) const {
  if (explain != nullptr && !explain(number).empty()) return std::string(explain(number));
  return out_of_range(std::to_string(number));
}

std::string Field::out_of_range(std::string_view spelled_number) const {
  const std::uint64_t most = octets == 8 ? UINT64_MAX : static_cast<std::uint64_t>(max);
  return fmt::format("{} {} is out of range ({}..{})", what, spelled_number, min, most);
}

std::string Isa::count_cells(Memory memory, std::uint64_t count) const {
  return count_of(count, memories[memory].cell_name);
}

Address Isa::cell_limit(Memory memory) const { return limits::image_octets / cell_octets(memory); }

Address Isa::default_cells(Memory memory, Address needed) const {
  return std::max(memories[memory].usual_cells, std::bit_ceil(needed));
}

std::string Isa::overflows(Memory memory, Address needed, Address size) const {
  return fmt::format("{} memory overflows by {}: {} are needed and it has {}", name_of(memory),
                     count_cells(memory, needed - size), needed, size);
}

std::string Isa::too_large(Memory memory) const {
  return fmt::format("the {} image would be larger than the limit of {} MiB ({})", name_of(memory),
                     limits::image_octets / limits::mebibyte, count_cells(memory, cell_limit(memory)));
}

}  // namespace asmkit
