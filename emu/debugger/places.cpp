#include "emu/debugger/places.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "emu/debugger/queries.hpp"

namespace asmkit {
namespace {

/// `wanted` may leave out folders at the front.
bool names_file(std::string_view wanted, std::string_view path) {
  if (path == wanted) return true;
  if (!path.ends_with(wanted)) return false;
  const char before = path[path.size() - wanted.size() - 1];
  return before == '/' || before == '\\';
}

/// A line, in one inclusion of its file or one use of its macro.
struct LineUse {
  OriginId origin;
  std::uint64_t number;
  friend bool operator==(const LineUse&, const LineUse&) = default;
};

/// Code from a macro comes from several lines: one in its body, and each line that used a macro on the way
/// there. This gives the first of them that is in a wanted file, at line `wanted` or after it.
std::optional<LineUse> line_at_or_after(Location code, const FileFilter& is_wanted, std::uint64_t wanted,
                                        const Sources& sources) {
  std::optional<LineUse> nearest;
  for (Location at = code; at.known(); at = sources.origin(at.origin).parent) {
    const bool in_macro = sources.outside_macros(at) != at;
    if (is_wanted(sources.file(at))) {
      const std::uint64_t number = sources.line(at);
      // A macro's body counts only if that very line is asked for.
      const bool counts = in_macro ? number == wanted : number >= wanted;
      if (counts && (!nearest || number < nearest->number)) nearest = {at.origin, number};
    }
    if (!in_macro) break;
  }
  return nearest;
}

std::vector<Address> places_of_line(std::string_view file, std::uint64_t wanted, const Inspector& inspector) {
  const FileFilter is_wanted = [file](const SourceFile& each) { return names_file(file, each.name()); };
  LineOfCode found = find_line(is_wanted, wanted, inspector);
  if (!found.places.empty()) return std::move(found.places);
  const bool file_is_known =
      std::ranges::any_of(inspector.image().debug.lines.program, [&](const ImageLine& line) {
        return line.location.known() && is_wanted(inspector.sources().file(line.location));
      });
  if (!file_is_known) throw Failure(ErrorCode::Undefined, "no code came from a file " + quote_path(file));
  throw Failure(ErrorCode::Undefined,
                fmt::format("there is no code at or after line {} of {}", wanted, quote_path(file)));
}

}  // namespace

LineOfCode find_line(const FileFilter& is_wanted, std::uint64_t wanted, const Inspector& inspector) {
  LineOfCode best{UINT64_MAX, {}};
  std::optional<LineUse> previous;
  for (const ImageLine& line : inspector.image().debug.lines.program) {
    if (!line.is_code()) continue;
    const std::optional<LineUse> use =
        line_at_or_after(line.location, is_wanted, wanted, inspector.sources());
    if (use && use->number < best.number) best = {use->number, {}};
    if (use && use->number == best.number && use != previous) best.places.push_back(line.extent.start);
    previous = use;
  }
  return best;
}

std::vector<Address> find_places(std::string_view text, const Inspector& inspector, const Machine& machine,
                                 CoreIndex core, Location here) {
  const DebugInfo& debug = inspector.labels(machine);
  std::vector<Address> places;
  for (const ImageSymbol& symbol : debug.symbols) {
    if (symbol.name == text ||
        (text.starts_with('.') && symbol.name == text.substr(1) && debug.find_symbol(text) == nullptr))
      places.push_back(symbol.address.program);
  }
  if (const ImageSymbol* named = debug.find_symbol(text); named != nullptr && named->memory == Memory::Data) {
    throw Failure(
        ErrorCode::Type, quote(text) + " labels data, not code",
        fmt::format("'watch' stops when it changes; for the code after it, write .{}", printable(text)));
  }
  if (!places.empty()) return places;
  for (const std::int64_t value : debug.values_of(text)) places.push_back(static_cast<Address>(value));
  if (!places.empty()) return places;
  if (const std::size_t plus = text.rfind('+');
      plus != std::string_view::npos && parse_unsigned(text.substr(plus + 1))) {
    if (const ImageSymbol* base = debug.find_symbol(text.substr(0, plus)))
      return {base->address.program + *parse_unsigned(text.substr(plus + 1))};
  }
  if (text.starts_with('*') || text.starts_with("0x")) {
    const Evaluated address =
        Query(text.substr(text[0] == '*' ? 1 : 0), inspector, machine).evaluate(machine, core);
    if (!address.ok()) throw Failure(ErrorCode::Arithmetic, std::string(address.problem));
    if (!machine.cell(core, Memory::Program, static_cast<Address>(address.value)))
      throw Failure(ErrorCode::OutOfRange, "that address is outside the memory");
    return {static_cast<Address>(address.value)};
  }
  const std::size_t colon = text.rfind(':');
  const auto line = parse_digits(text.substr(colon + 1), 10);
  if (!line || *line == 0)
    throw Failure(ErrorCode::Undefined, "there is no label " + quote(text), label_hint(debug, text));
  if (colon != std::string_view::npos) return places_of_line(text.substr(0, colon), *line, inspector);
  if (!here.known())
    throw Failure(ErrorCode::Usage, "there is no source here to count lines in",
                  fmt::format("for an address, write *{}", *line));
  return places_of_line(inspector.sources().file(here).name(), *line, inspector);
}

}  // namespace asmkit
