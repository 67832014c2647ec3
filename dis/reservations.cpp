#include "dis/reservations.hpp"

#include <algorithm>

namespace asmkit {

std::vector<Reservation> list_reservations(const Image& image) {
  const Address first = image.cells(Memory::Data);
  if (image.reserved_end <= first) return {};
  std::vector<Reservation> all;
  for (const ImageSymbol& symbol : image.debug.symbols) {
    if (image.is_reserved(symbol)) all.push_back({symbol.name, {symbol.address.data, 0}});
  }
  std::ranges::stable_sort(all, {}, [](const Reservation& each) { return each.extent.start; });
  if (all.empty() || all[0].extent.start > first) all.insert(all.begin(), {{}, {first, 0}});
  for (std::size_t i = 0; i < all.size(); ++i)
    all[i].extent.size =
        (i + 1 < all.size() ? all[i + 1].extent.start : image.reserved_end) - all[i].extent.start;
  return all;
}

}  // namespace asmkit
