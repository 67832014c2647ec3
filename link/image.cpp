#include "link/image.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace asmkit {

Address Image::board_cells(Memory memory) const {
  const Address size = fitted[memory].value_or(isa->default_cells(memory, cells(memory)));
  if (cells(memory) <= size) return size;
  throw Failure(isa->overflows(memory, cells(memory), size));
}

const ImageLine* DebugInfo::line_at(Memory memory, Address address) const {
  const std::vector<ImageLine>& all = lines[memory];
  const auto after =
      std::ranges::upper_bound(all, address, {}, [](const ImageLine& line) { return line.extent.start; });
  return after != all.begin() && std::prev(after)->extent.contains(address) ? &*std::prev(after) : nullptr;
}

const ImageSymbol* DebugInfo::symbol_before(Address address) const {
  const auto after = std::ranges::upper_bound(
      symbols, address, {}, [](const ImageSymbol& symbol) { return symbol.address.program; });
  const auto found = std::ranges::find(std::make_reverse_iterator(after), symbols.rend(), Memory::Program,
                                       &ImageSymbol::memory);
  return found == symbols.rend() ? nullptr : &*found;
}

const ImageSymbol* DebugInfo::find_symbol(std::string_view name) const {
  const ImageSymbol* found = nullptr;
  for (const ImageSymbol& symbol : symbols) {
    if (symbol.name == name && (found == nullptr || symbol.binding == Binding::Global)) found = &symbol;
  }
  return found;
}

std::string DebugInfo::name_address(Address address) const {
  const ImageSymbol* symbol = symbol_before(address);
  if (symbol == nullptr) return fmt::format("0x{:04x}", address);
  const Address beyond = address - symbol->address.program;
  return beyond == 0 ? printable(symbol->name) : fmt::format("{}+{}", printable(symbol->name), beyond);
}

}  // namespace asmkit
