#include "object/image.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

std::span<const NamedWord> names_among(const WordNames& names, std::span<const WordNames::At> places,
                                       Address address) {
  const auto found = std::ranges::lower_bound(places, address, {}, &WordNames::At::address);
  if (found == places.end() || found->address != address) return {};
  return names.stacks[found->stack];
}

}  // namespace

Address Image::needed_cells(Memory memory) const {
  return std::max(cells(memory), memory == Memory::Data ? reserved_end : 0);
}

bool Image::is_reserved(const ImageSymbol& symbol) const {
  return reserved_end > 0 && symbol.memory == Memory::Data && symbol.address.data >= cells(Memory::Data) &&
         symbol.address.data <= reserved_end;
}

Address Image::board_cells(Memory memory) const {
  const Address needed = needed_cells(memory);
  const Address origin = isa->memories[memory].origin;
  const Address size = fitted[memory] ? origin + *fitted[memory] : isa->default_cells(memory, needed);
  if (needed <= size) return size;
  throw Failure(ErrorCode::Layout, isa->overflows(memory, needed - origin, size - origin));
}

std::span<const NamedWord> WordNames::at(Address address) const {
  return names_among(*this, instructions, address);
}

std::span<const NamedWord> WordNames::at_end(Address address) const {
  return names_among(*this, ends, address);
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
  const auto is_data = [this](Address at) {
    const ImageLine* line = line_at(Memory::Program, at);
    return line != nullptr && !line->is_code();
  };
  const bool in_data = is_data(address);
  const auto found =
      std::find_if(std::make_reverse_iterator(after), symbols.rend(), [&](const ImageSymbol& symbol) {
        return symbol.memory == Memory::Program &&
               (in_data || symbol.name == test_label || !is_data(symbol.address.program));
      });
  return found == symbols.rend() ? nullptr : &*found;
}

const ImageSymbol* DebugInfo::find_symbol(std::string_view name) const {
  const ImageSymbol* found = nullptr;
  for (const ImageSymbol& symbol : symbols) {
    if (symbol.name == name && (found == nullptr || symbol.binding == Binding::Global)) found = &symbol;
  }
  return found;
}

std::vector<std::int64_t> DebugInfo::values_of(std::string_view constant) const {
  std::vector<std::int64_t> values;
  for (const NamedValue& each : constants) {
    if (each.name == constant) values.push_back(each.value);
  }
  return values;
}

std::string DebugInfo::name_address(Address address) const {
  const ImageSymbol* symbol = symbol_before(address);
  if (symbol == nullptr) return fmt::format("0x{:04x}", address);
  const Address beyond = address - symbol->address.program;
  return beyond == 0 ? printable(symbol->name) : fmt::format("{}+{}", printable(symbol->name), beyond);
}

}  // namespace asmkit
