#include "emu/debugger/queries.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/expression_parser.hpp"
#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

std::string label_hint(const DebugInfo& debug, std::string_view name) {
  if (debug.symbols.empty())
    return "this image has no labels; debug the source, or an ELF image that is not stripped";
  SpellingHint hint(name);
  for (const ImageSymbol& symbol : debug.symbols) hint.consider(symbol.name);
  for (const NamedValue& constant : debug.constants) hint.consider(constant.name);
  return hint.text();
}

bool names_file(std::string_view wanted, std::string_view path) {
  return path == wanted || (path.ends_with(wanted) && path[path.size() - wanted.size() - 1] == '/');
}

/// The first instruction of each run of code that the line gave, or else those of the next line that gave
/// any.
std::vector<Address> places_of_line(std::string_view file, std::uint64_t wanted, const Inspector& inspector) {
  const Sources& sources = inspector.sources();
  std::vector<Address> places;
  std::uint64_t best = UINT64_MAX;
  std::pair<OriginId, std::uint64_t> previous;
  for (const ImageLine& line : inspector.image().debug.lines.program) {
    std::pair<OriginId, std::uint64_t> nearest{OriginId::None, UINT64_MAX};
    for (Location at = line.is_code() ? line.location : Location{}; at.known();
         at = sources.origin(at.origin).parent) {
      const std::uint32_t number = names_file(file, sources.file(at).name()) ? sources.line(at) : 0;
      // A macro's body counts only if it is asked for exactly.
      const bool counts = number == wanted || (number > wanted && sources.outside_macros(at) == at);
      if (counts && number < nearest.second) nearest = {at.origin, number};
      if (sources.outside_macros(at) == at) break;
    }
    if (nearest.second < best) places.clear();
    if (nearest.second <= best && nearest.second != UINT64_MAX && nearest != previous)
      places.push_back(line.extent.start);
    best = std::min(best, nearest.second);
    if (line.is_code()) previous = nearest;
  }
  if (places.empty() && previous.first == OriginId::None &&
      std::ranges::none_of(inspector.image().debug.lines.program, [&](const ImageLine& line) {
        return line.location.known() && names_file(file, sources.file(line.location).name());
      }))
    throw Failure("no code came from a file " + quote_path(file));
  if (places.empty())
    throw Failure(fmt::format("there is no code at or after line {} of {}", wanted, quote_path(file)));
  return places;
}

}  // namespace

class Query::Names final : public ExpressionNames {
 public:
  Names(Query& query, const Inspector& inspector, const Machine& machine)
      : query_(query), debug_(inspector.labels(machine)), machine_(machine) {}

  void append_name(std::string_view name, std::vector<Term>& terms) override {
    if (terms.empty() && name == "pc") query_.memory_ = Memory::Program;
    if (machine_.has_register(name)) return read({std::string(name)}, terms);
    const ImageSymbol* symbol = debug_.find_symbol(name);
    if (symbol == nullptr) return append_constant(name, terms);
    // As in C, a variable's name is its value and a routine's is its address.
    append_address(symbol->memory == Memory::Data ? "$" : ".", name, terms);
    if (symbol->memory == Memory::Data) append_subscript("data", terms, terms.size() - 1);
    query_.memory_ = symbol->memory == Memory::Data ? std::nullopt : query_.memory_;
  }

  void append_address(std::string_view sigil, std::string_view name, std::vector<Term>& terms) override {
    if (const auto variable = machine_.register_address(name); variable && sigil == "$")
      return terms.push_back({Op::Number, 0, static_cast<std::int64_t>(*variable)});
    const ImageSymbol* symbol = debug_.find_symbol(name);
    if (symbol == nullptr && sigil == "$" && machine_.has_register(name)) return append_name(name, terms);
    if (symbol == nullptr) unknown(name);
    const Memory memory = sigil == "." ? Memory::Program : Memory::Data;
    if (terms.empty()) query_.memory_ = memory;
    terms.push_back({Op::Number, 0, static_cast<std::int64_t>(symbol->address[memory])});
  }

  void append_subscript(std::string_view name, std::vector<Term>& terms, std::size_t first) override {
    const bool of_octets = query_.isa_->cell_octets(Memory::Data) == 1;
    const Address cells = of_octets && name == "u32" ? 4 : (of_octets && name == "u16" ? 2 : 1);
    if (name != "data" && name != "program" && cells == 1)
      throw Failure(quote(name) + " is no memory", of_octets ? "there are data[...], u16[...] and u32[...]"
                                                             : "there are data[...] and program[...]");
    const auto start = terms.begin() + static_cast<std::ptrdiff_t>(first);
    Reading reading{"", name == "program" ? Memory::Program : Memory::Data, {start, terms.end()}, cells};
    terms.resize(first);
    read(std::move(reading), terms);
  }

  [[nodiscard]] Location locate(std::string_view /*part*/) const override { return {}; }

 private:
  void append_constant(std::string_view name, std::vector<Term>& terms) const {
    const std::vector<std::int64_t> values = debug_.values_of(name);
    if (values.empty()) unknown(name);
    if (values.size() > 1) throw Failure(quote(name) + " has different values in different places");
    terms.push_back({Op::Number, 0, values[0]});
  }

  void read(Reading reading, std::vector<Term>& terms) {
    terms.push_back({Op::Symbol, 0, std::ssize(query_.readings_)});
    query_.readings_.push_back(std::move(reading));
  }

  [[noreturn]] void unknown(std::string_view name) const {
    const std::string hint = debug_.symbols.empty() ? "" : label_hint(debug_, name);
    throw Failure("there is no label, constant or register " + quote(name),
                  hint.empty() ? "the registers are " + std::string(machine_.register_names()) : hint);
  }

  Query& query_;
  const DebugInfo& debug_;
  const Machine& machine_;
};

Query::Query(std::string_view text, const Inspector& inspector, const Machine& machine)
    : text_(trim(text)), isa_(inspector.image().isa) {
  Names names(*this, inspector, machine);
  const std::string_view rest = parse_expression(text_, names, terms_);
  if (!rest.empty())
    throw Failure("unexpected " + quote(rest) + " after the expression",
                  rest[0] == '=' ? "a comparison is written ==" : "");
}

Evaluated Query::evaluate(const Machine& machine, CoreIndex core) const {
  return evaluate(terms_, machine, core);
}

Evaluated Query::evaluate(Expression expression, const Machine& machine, CoreIndex core) const {
  return asmkit::evaluate(expression, [&](const Term& term) -> Evaluated {
    const Reading& reading = readings_[static_cast<std::size_t>(term.value)];
    if (reading.address.empty()) {
      const auto value = machine.read_register(core, reading.register_name);
      return value ? Evaluated{*value, {}} : Evaluated{0, "that register holds nothing just now"};
    }
    const Evaluated address = evaluate(reading.address, machine, core);
    if (!address.ok()) return address;
    auto cell = machine.cell(core, reading.memory, static_cast<Address>(address.value));
    if (!cell) return {0, "that address is outside the memory"};
    for (Address i = 1; i < reading.cells; ++i)
      *cell |= machine.cell(core, reading.memory, static_cast<Address>(address.value) + i).value_or(0)
               << (8 * i);
    const auto bits = static_cast<unsigned>(8 * isa_->cell_octets(reading.memory));
    return {bits > 8 ? sign_extend(*cell, bits) : static_cast<std::int64_t>(*cell), {}};
  });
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
        quote(text) + " labels data, not code",
        fmt::format("'watch' stops when it changes; for the code after it, write .{}", printable(text)));
  }
  for (const std::int64_t value : places.empty() ? debug.values_of(text) : std::vector<std::int64_t>{})
    places.push_back(static_cast<Address>(value));
  if (!places.empty()) return places;
  if (const std::size_t plus = text.rfind('+');
      plus != std::string_view::npos && parse_unsigned(text.substr(plus + 1))) {
    if (const ImageSymbol* base = debug.find_symbol(text.substr(0, plus)))
      return {base->address.program + *parse_unsigned(text.substr(plus + 1))};
  }
  if (text.starts_with('*') || text.starts_with("0x")) {
    const Evaluated address =
        Query(text.substr(text[0] == '*' ? 1 : 0), inspector, machine).evaluate(machine, core);
    if (!address.ok()) throw Failure(std::string(address.problem));
    if (!machine.cell(core, Memory::Program, static_cast<Address>(address.value)))
      throw Failure("that address is outside the memory");
    return {static_cast<Address>(address.value)};
  }
  const std::size_t colon = text.rfind(':');
  const auto line = parse_digits(text.substr(colon + 1), 10);
  if (!line || *line == 0) throw Failure("there is no label " + quote(text), label_hint(debug, text));
  if (colon != std::string_view::npos) return places_of_line(text.substr(0, colon), *line, inspector);
  if (!here.known())
    throw Failure("there is no source here to count lines in",
                  fmt::format("for an address, write *{}", *line));
  return places_of_line(inspector.sources().file(here).name(), *line, inspector);
}

}  // namespace asmkit
