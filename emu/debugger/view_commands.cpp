#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/fixed_point.hpp"
#include "base/render.hpp"
#include "base/text.hpp"
#include "emu/debugger/debugger.hpp"

// The commands that show something and change nothing.

namespace asmkit {
namespace {

constexpr std::uint64_t most_cells_shown = 65536;

/// How many cells `x` shows, and the letter for how.
struct Presentation {
  std::uint64_t count = 1;
  char style = 'x';
};

/// Removes a format such as `/8x` from the front of `arguments`. GDB's size letters b, h, w and g are
/// accepted and ignored, as a cell has only one size.
Presentation take_presentation(std::string_view& arguments) {
  Presentation presentation;
  if (!arguments.starts_with('/')) return presentation;
  const std::string_view given = words_of(arguments)[0].substr(1);
  arguments = trim(arguments.substr(given.size() + 1));
  const std::string_view digits = given.substr(0, given.find_first_not_of("0123456789"));
  presentation.count = digits.empty() ? 1 : parse_digits(digits, 10).value_or(0);
  if (presentation.count == 0 || presentation.count > most_cells_shown)
    throw Failure(ErrorCode::OutOfRange, fmt::format("the count must be 1 to {}", most_cells_shown));
  for (const char letter : given.substr(digits.size())) {
    if (std::string_view("xducisbhwg").find(letter) == std::string_view::npos)
      throw Failure(ErrorCode::Usage, "unknown format " + quote(given), "there are x, d, u, c, s and i");
    if (std::string_view("xducis").find(letter) != std::string_view::npos) presentation.style = letter;
  }
  return presentation;
}

std::string spell_cell(std::uint64_t cell, std::size_t octets, char style) {
  if (style == 'd') return std::to_string(sign_extend(cell, static_cast<unsigned>(8 * octets)));
  if (style == 'u') return std::to_string(cell);
  if (style == 'c' && cell < 0x80) return quote(std::string(1, static_cast<char>(cell)));
  return fmt::format("0x{:0{}x}", cell, 2 * octets);
}

/// The cells from `first` as a string. It ends at a 0, or at a cell that is too large to be an octet.
std::string show_text(const Machine& machine, CoreIndex core, Memory memory, Address first) {
  constexpr std::size_t longest = 200;
  std::string text;
  while (text.size() < longest) {
    const std::uint64_t cell = machine.cell(core, memory, first + text.size()).value_or(0);
    if (cell == 0 || cell > UINT8_MAX) break;
    text += static_cast<char>(cell);
  }
  return fmt::format("{} 0x{:04x}: \"{}\"\n", name_of(memory), first, printable(text));
}

}  // namespace

std::string Debugger::list_triggers() const {
  std::string text;
  for (const auto& [number, trigger] : controller_.triggers) {
    text += fmt::format("{}  {}{}{}; hit {}\n", number,
                        trigger.watched ? "watch " + printable(trigger.watched->text())
                                        : "break " + inspector_.place(machine(), 0, trigger.places[0]),
                        trigger.condition ? " if " + printable(trigger.condition->text()) : "",
                        trigger.enabled ? "" : "; disabled", count_of(trigger.hits, "time"));
  }
  return text.empty() ? "There are no breakpoints or watchpoints.\n" : text;
}

std::string Debugger::list_cores() const {
  std::string text;
  for (CoreIndex core = 0; core < machine().core_count(); ++core) {
    const auto pc = machine().pc(core);
    text += fmt::format("{} core {}  {}\n", core == controller_.core ? '*' : ' ', core,
                        pc ? inspector_.place(machine(), core, *pc) : "idle");
  }
  return text;
}

std::string Debugger::on_info(const Command& /*command*/, std::string_view arguments) {
  const std::vector<std::string_view> topics = info_topics();
  const auto topic = std::ranges::find_if(
      topics, [arguments](std::string_view each) { return each.starts_with(arguments); });
  if (arguments.empty() || topic == topics.end()) {
    const std::string all = "the topics are " + joined(topics, ", ", std::identity{});
    if (arguments.empty()) return all + "\n";
    throw Failure(ErrorCode::UnknownWord, "unknown topic " + quote(arguments), all);
  }
  if (*topic == "breakpoints" || *topic == "watchpoints") return list_triggers();
  if (*topic == "cores" || *topic == "threads") return list_cores();
  if (*topic == "display") return on_display({}, "");
  if (*topic != "labels") return state::to_text(inspector_.view(machine(), controller_.core, *topic));
  std::string text;
  for (const ImageSymbol& symbol : inspector_.labels(machine()).symbols) {
    text += fmt::format("{:<7} 0x{:04x}  {}\n", name_of(symbol.memory), symbol.address[symbol.memory],
                        printable(symbol.name));
  }
  return text.empty() ? "There are no labels.\n" : text;
}

std::string Debugger::on_backtrace(const Command& /*command*/, std::string_view /*arguments*/) {
  return inspector_.backtrace(machine(), controller_.core);
}

std::string Debugger::on_print(const Command& /*command*/, std::string_view arguments) {
  take_presentation(arguments);
  const Query asked = query(arguments);
  const std::int64_t value = value_of(asked);
  const unsigned word_bits = std::max({static_cast<unsigned>(8 * machine().word_octets()), asked.type().bits,
                                       asked.type().is_fixed_point() ? 2 * fraction_bits : 0});
  // A negative number that fits a word is shown in hex as that word.
  auto bits = static_cast<std::uint64_t>(value);
  if (sign_extend(bits, word_bits) == value) bits &= UINT64_MAX >> (64 - word_bits);
  return fmt::format("{} (0x{:x})\n", asked.spell(value), bits);
}

std::string Debugger::show_display(int number, std::string_view what) {
  if (std::ranges::count(machine().view_names(), what) > 0)
    return fmt::format("{}: {}\n{}", number, what, on_info({}, what));
  std::string_view expression = what;
  const Presentation presentation = take_presentation(expression);
  try {
    if (presentation.count > 1 || presentation.style == 'i' || presentation.style == 's')
      return fmt::format("{}: x{}\n{}", number, printable(what), on_examine({}, what));
    return fmt::format("{}: {} = {}", number, printable(expression), on_print({}, what));
  } catch (const Failure& failure) {
    return fmt::format("{}: {} = <{}>\n", number, printable(expression), failure.what());
  }
}

std::string Debugger::show_displays() {
  std::string text;
  for (const auto& [number, what] : displays_) text += show_display(number, what);
  return text;
}

std::string Debugger::on_display(const Command& /*command*/, std::string_view arguments) {
  if (arguments.empty()) return displays_.empty() ? "Nothing is displayed.\n" : show_displays();
  if (std::ranges::count(machine().view_names(), arguments) == 0) {
    std::string_view expression = arguments;
    take_presentation(expression);
    // A wrong name is refused now, but a value that is missing may come later.
    if (inspector_.labels(machine()).find_symbol(expression) == nullptr) static_cast<void>(query(expression));
  }
  displays_.emplace(++displays_made_, arguments);
  return show_display(displays_made_, arguments);
}

std::string Debugger::on_undisplay(const Command& /*command*/, std::string_view arguments) {
  std::map<int, std::string> kept = displays_;
  if (arguments.empty()) kept.clear();
  for (const std::string_view word : words_of(arguments)) {
    const std::uint64_t number = parse_digits(word, 10).value_or(0);
    if (number > INT32_MAX || !displays_.contains(static_cast<int>(number)))
      throw Failure(ErrorCode::Usage, "there is no display " + quote(word), "'info display' lists them");
    kept.erase(static_cast<int>(number));
  }
  displays_ = std::move(kept);
  return "";
}

std::string Debugger::on_assert(const Command& /*command*/, std::string_view arguments) {
  // An assertion that cannot even be parsed has failed too.
  const bool failed_before = std::exchange(an_assertion_failed_, true);
  const Query claim = query(arguments);
  const Evaluated truth = claim.evaluate(machine(), controller_.core);
  if (truth.ok() && truth.value != 0) {
    an_assertion_failed_ = failed_before;
    return "";
  }
  const std::string found =
      truth.ok() ? claim.findings(machine(), controller_.core) : std::string(truth.problem);
  throw Failure(ErrorCode::Assertion, fmt::format("assertion failed: {}{}{}", printable(claim.text()),
                                                  found.empty() ? "" : "; ", found));
}

std::string Debugger::list_instructions(Address first, std::uint64_t count) const {
  const CoreIndex core = controller_.core;
  std::string text;
  for (Address address = first; count > 0 && machine().cell(core, Memory::Program, address); --count) {
    text += fmt::format("{} {}: {}\n", address == machine().pc(core) ? "=>" : "  ",
                        inspector_.place(machine(), core, address),
                        inspector_.instruction(machine(), core, address));
    address += machine().instruction_at(core, address).size;
  }
  if (text.empty()) throw Failure(ErrorCode::OutOfRange, "that address is outside the memory");
  return text;
}

std::pair<Memory, Address> Debugger::examined_address(std::string_view text, bool wants_code) const {
  // In an expression a variable's name means its value, but alone here it means its address.
  if (const ImageSymbol* symbol = inspector_.labels(machine()).find_symbol(text)) {
    const Memory memory = wants_code ? Memory::Program : symbol->memory;
    return {memory, symbol->address[memory]};
  }
  const Query asked = query((machine().variable(text) ? "$" : "") + std::string(text));
  return {asked.memory().value_or(Memory::Data), static_cast<Address>(value_of(asked))};
}

std::string Debugger::on_examine(const Command& /*command*/, std::string_view arguments) {
  const Presentation presentation = take_presentation(arguments);
  const auto [memory, first] = examined_address(arguments, presentation.style == 'i');
  if (presentation.style == 'i') return list_instructions(first, presentation.count);
  if (presentation.style == 's') return show_text(machine(), controller_.core, memory, first);

  const std::size_t octets = inspector_.image().isa->cell_octets(memory);
  const std::size_t per_row = octets == 1 ? 8 : 4;
  std::string text;
  for (std::uint64_t i = 0; i < presentation.count; ++i) {
    const auto cell = machine().cell(controller_.core, memory, first + i);
    if (!cell) break;
    if (i % per_row == 0)
      text += fmt::format("{}{} 0x{:04x}:", i == 0 ? "" : "\n", name_of(memory), first + i);
    text += " " + spell_cell(*cell, octets, presentation.style);
  }
  if (text.empty()) throw Failure(ErrorCode::OutOfRange, "that address is outside the memory");
  return text + "\n";
}

std::string Debugger::on_list(const Command& /*command*/, std::string_view arguments) {
  constexpr std::uint32_t reach = 5;
  const Sources& sources = inspector_.sources();
  const ImageLine* cells = inspector_.image().debug.line_at(Memory::Program, places(arguments)[0]);
  const Location at = sources.outside_macros(cells != nullptr ? cells->location : Location{});
  if (!at.known())
    throw Failure(ErrorCode::Usage, "there is no source for that place",
                  "'disassemble' shows the instructions");
  const SourceFile& file = sources.file(at);
  const Location here = source_here();
  const std::uint32_t middle = sources.line(at);
  std::string text;
  for (std::uint32_t line = middle > reach ? middle - reach : 1;
       line <= std::min(middle + reach, file.line_count()); ++line) {
    const bool current = here.known() && &sources.file(here) == &file && sources.line(here) == line;
    text += fmt::format("{} {:>4}  {}\n", current ? "=>" : "  ", line, printable_line(file.line_text(line)));
  }
  return text;
}

std::string Debugger::on_disassemble(const Command& /*command*/, std::string_view arguments) {
  constexpr std::uint64_t count = 10;
  const Address base = machine().image_address(controller_.core, 0).value_or(0);
  return list_instructions(
      arguments.empty() ? machine().pc(controller_.core).value_or(0) : places(arguments)[0] - base, count);
}

}  // namespace asmkit
