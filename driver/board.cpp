#include "driver/board.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

constexpr std::size_t board_file_octets = 16 * limits::mebibyte;

struct LibraryBus {
  std::string_view constant;
  DeviceType type;
  std::string_view noun;
};

constexpr auto library_buses =
    std::to_array<LibraryBus>({{"std.CONSOLE_BUS", DeviceType::Uart, "console"},
                               {"std.EXIT_BUS", DeviceType::Exit, "exit device"},
                               {"std.COPROCESSOR_BUS", DeviceType::Coprocessor, "coprocessor"}});

std::optional<BusNumber> lowest_bus_with(const Board& board, DeviceType type) {
  for (const auto& [bus, device] : board.buses) {
    if (device.type == type) return bus;
  }
  return std::nullopt;
}

bool is_given_by_flag(const InputOptions& options, std::string_view constant) {
  return std::ranges::any_of(options.assemble.defines, [&](const std::string& definition) {
    return split_definition(definition).first == constant;
  });
}

bool has_device(const Board& board, std::int64_t bus, DeviceType type) {
  return std::ranges::any_of(board.buses,
                             [&](const auto& each) { return each.first == bus && each.second.type == type; });
}

}  // namespace

bool load_board(FileSystem& files, ProgramRequest& request, Sources& sources, Diagnostics& diagnostics) {
  const std::string& path = request.board_path;
  if (path.empty()) return true;
  const std::size_t errors_before = diagnostics.error_count();
  LoadedBoard& loaded = request.input.board.emplace();
  loaded.path = path;
  attempt(diagnostics, [&] {
    const FileId file = add_text_file(sources, display_name(path), files.read(path, board_file_octets));
    loaded.file = read_board_file(file, sources, diagnostics);
  });
  const Board& board = loaded.file.board;
  for (const Memory memory : all_memories) {
    if (!request.link.fitted[memory]) request.link.fitted[memory] = board.sizes[memory];
  }
  for (const LibraryBus& each : library_buses) {
    const std::optional<BusNumber> bus = lowest_bus_with(board, each.type);
    if (is_given_by_flag(request.input, each.constant)) {
      loaded.overridden.insert(each.constant);
    } else if (bus && bus != lowest_bus_with(Board{}, each.type)) {
      request.input.assemble.defines.push_back(fmt::format("{}={}", each.constant, *bus));
    }
  }
  return diagnostics.error_count() == errors_before;
}

void check_board_suits(const InputOptions& options, const Target& target) {
  if (!options.board) return;
  const BoardFile& file = options.board->file;
  if (file.first_bus && !target.has_devices) {
    throw Failure(ErrorCode::WrongTarget, *file.first_bus,
                  fmt::format("{} has no buses that a board can put devices on", target.isa->name),
                  "for this target, a board file can give only the sizes of the memories");
  }
  if (file.first_wide_word && target.isa->cell_octets(Memory::Data) <= 4) {
    throw Failure(ErrorCode::OutOfRange, *file.first_wide_word,
                  fmt::format("this does not fit the 32 bits of a word of {}", target.isa->name));
  }
}

void LibraryBusCheck::operator()(const Object& object) {
  const std::optional<LoadedBoard>& board = options_.board;
  for (const LibraryBus& wanted : library_buses) {
    const auto found = std::ranges::find(object.constants, wanted.constant, &NamedValue::name);
    if (found == object.constants.end()) continue;
    const auto refuse = [&](const std::string& conflict) {
      throw Failure(
          ErrorCode::WrongTarget,
          fmt::format("{} was assembled for the {} on bus {}, {}", quote_path(object.name), wanted.noun,
                      found->value, conflict),
          fmt::format("assemble every source with the same --board, or the same -D{}", wanted.constant));
    };
    const bool board_decides = board && !board->overridden.contains(wanted.constant);
    const auto on_board = board_decides ? lowest_bus_with(board->file.board, wanted.type) : std::nullopt;
    if (on_board && !has_device(board->file.board, found->value, wanted.type))
      refuse(fmt::format("and {} has it on bus {}", quote_path(board->path), *on_board));
    const Seen& first = seen_.try_emplace(wanted.constant, Seen{&object, found->value}).first->second;
    if (first.bus != found->value)
      refuse(fmt::format("and {} for bus {}", quote_path(first.object->name), first.bus));
  }
}

}  // namespace asmkit
