#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "asm/assembly.hpp"
#include "asm/token_rules.hpp"
#include "base/built_name.hpp"

// The directives that give cells of data, set room aside for them, or describe their layout.

namespace asmkit {
namespace {

/// A little-endian cell of `width` octets for each of `units`.
template <typename Units, typename ValueOf>
Bytes widen(const Units& units, std::size_t width, ValueOf value_of) {
  Bytes cells;
  cells.reserve(units.size() * width);
  for (const auto& unit : units) append_little(cells, value_of(unit), width);
  return cells;
}

Bytes code_points(const std::vector<StringUnit>& units, std::size_t width) {
  return widen(units, width, [](const StringUnit& unit) { return unit.value; });
}

enum class BinaryAs : std::uint8_t { ProgramOctets, WordPerOctet, Words };

/// Takes `data` or `words` if that is the next argument.
std::optional<BinaryAs> take_binary_mode(DirectiveLine& line) {
  const std::string_view rest = line.rest().text;
  const std::string word = to_lower(trim(rest.substr(0, rest.find(','))));
  if (word != "data" && word != "words") return std::nullopt;
  line.name("");
  return word == "data" ? BinaryAs::WordPerOctet : BinaryAs::Words;
}

/// An offset or length of `%incbin`.
struct BinaryBound {
  std::int64_t number = 0;
  SourceRange range;

  [[nodiscard]] std::size_t up_to(std::size_t most, std::string_view what, std::size_t file_size) const {
    if (number >= 0 && static_cast<std::uint64_t>(number) <= most) return static_cast<std::size_t>(number);
    throw Failure(ErrorCode::OutOfRange, range,
                  fmt::format("{} {} is out of range (0..{}): the file has {}", what, number, most,
                              count_of(file_size, "octet")));
  }
};

/// The label that a `%reserve` or a `%table` defines.
ScopedText take_data_label(DirectiveLine& line) {
  const ScopedText name = line.word();
  if (name.text.empty())
    throw Failure(ErrorCode::Syntax, line.here(), line.directive() + " needs a label's name here");
  return name;
}

/// The `WORDS` of a field that is written `name:WORDS`.
std::int64_t field_size(ScopedText text, Values& values, const Isa& isa) {
  const Value size = values.whole_expression(text);
  if (!size.known()) {
    throw Failure(ErrorCode::NotConstant, text.range(),
                  "%struct needs this value now, but addresses are known only to the linker");
  }
  const Field range{"size", 0, 0, 0, static_cast<std::int64_t>(isa.cell_limit(Memory::Data)), {}};
  if (!range.holds(size.number))
    throw Failure(ErrorCode::OutOfRange, text.range(), range.complaint(size.number));
  return size.number;
}

}  // namespace

void Assembly::on_cells(DirectiveLine& line, Reading& /*reading*/) {
  const Memory memory = line.directive() == "%words" ? Memory::Data : Memory::Program;
  const auto add_text = [&](const std::vector<StringUnit>& units, Location at) {
    if (memory == Memory::Program) return builder.cells(memory, as_bytes(to_octets(units)), at);
    builder.cells(memory, code_points(units, job.isa.cell_octets(memory)), at);
  };
  do {
    const Location at = line.here();
    if (const LocalName* list = line.take_list()) {
      for (const LocalName& item : items_of(*list, at)) {
        if (item.is_text() && lexical::matches<lexical::String>(item.argument.text)) {
          add_text(values.string(item.argument), at);
        } else {
          builder.cell(memory, values.value_of(item), line.since(at));
        }
      }
    } else if (line.at_string()) {
      add_text(line.string(), at);
    } else {
      const Value value = line.value();
      builder.cell(memory, value, line.since(at));
    }
  } while (line.take(','));
  if (!line.at_end())
    throw Failure(ErrorCode::Syntax, line.here(), "expected a comma or the end of the line");
}

void Assembly::on_string(DirectiveLine& line, Reading& /*reading*/) {
  const Location at = line.here();
  std::vector<StringUnit> units = line.string();
  while (line.at_string()) std::ranges::copy(line.string(), std::back_inserter(units));
  units.insert(units.begin(), {static_cast<char32_t>(units.size()), false});
  builder.cells(Memory::Data, code_points(units, job.isa.cell_octets(Memory::Data)), at);
}

void Assembly::on_incbin(DirectiveLine& line, Reading& /*reading*/) {
  const Location at = line.here();
  const std::string path = take_path(line);
  std::optional<BinaryAs> mode;
  std::vector<BinaryBound> bounds;
  while ((!mode || bounds.size() < 2) && line.take(',')) {
    if (!mode && (mode = take_binary_mode(line))) continue;
    const Location from = line.here();
    const ScopedText word = line.rest().with(trim(line.rest().text));
    const bool unknown_name = lexical::matches<lexical::Name>(word.text) &&
                              !lexical::matches<tokens::ManualHex>(word.text) &&
                              !values.is_constant(word.text) && word.scope->find(word.text) == nullptr;
    if (bounds.size() == 2) throw Failure(ErrorCode::Syntax, from, "%incbin needs 'data' or 'words' here");
    if (!mode && unknown_name)
      throw Failure(ErrorCode::Syntax, word.range(), "%incbin needs 'data', 'words' or a number here");
    const std::int64_t number = line.number();
    bounds.push_back({number, line.since(from)});
  }
  if (last_binary_.first != path) last_binary_ = {path, job.loader.load_binary(path, at)};
  std::string_view octets = last_binary_.second;
  const std::size_t size = octets.size();
  if (size == 0 && !job.loader.identify(path)) return;  // under -MG, a missing file reads as empty
  if (!bounds.empty()) octets.remove_prefix(bounds[0].up_to(size, "offset", size));
  if (bounds.size() > 1) octets = octets.substr(0, bounds[1].up_to(octets.size(), "length", size));

  if (mode.value_or(BinaryAs::ProgramOctets) == BinaryAs::ProgramOctets)
    return builder.cells(Memory::Program, as_bytes(octets), at);
  const std::size_t width = job.isa.cell_octets(Memory::Data);
  if (mode == BinaryAs::Words) {
    std::string words(octets);
    words.resize((words.size() + width - 1) / width * width);
    return builder.cells(Memory::Data, as_bytes(words), at);
  }
  if (octets.size() > job.isa.cell_limit(Memory::Data))
    throw Failure(ErrorCode::Limit, at, job.isa.too_large(Memory::Data));
  builder.cells(Memory::Data, widen(as_bytes(octets), width, std::identity{}), at);
}

void Assembly::define_member(ScopedText owner, std::string_view member, ScopedText written,
                             std::int64_t number) {
  const ScopedText name = values.made.name(fmt::format("{}.{}", owner.text, member), written);
  if (find_macro(name.text) != nullptr)
    throw Failure(ErrorCode::Redefined, name.range(), quote(name.text) + " is a macro already");
  values.define(name, {number, {}}, Values::Mutability::Constant);
}

/// `%struct` and `%enum`.
void Assembly::on_members(DirectiveLine& line, Reading& /*reading*/) {
  const bool is_struct = line.directive() == "%struct";
  const std::string_view total = is_struct ? "size" : "count";
  const ScopedText owner = line.passed_name("a name");
  line.take(',');
  std::set<std::string_view> seen;
  std::int64_t next = 0;
  const auto add = [&](const LocalName& item) {
    if (!item.is_text())
      throw Failure(ErrorCode::Arguments, line.range(),
                    line.directive() + " needs names, and was given a number");
    const std::string_view head = lexical::prefix<lexical::BuiltName>(item.argument.text);
    const ScopedText tail = item.argument.after(head.size());
    const ScopedText name =
        head.empty() ? item.argument : argument_or_self(values.build_name(item.argument.with(head)));
    if (!lexical::matches<lexical::Name>(name.text) ||
        (!tail.text.empty() && (!is_struct || tail.text[0] != ':'))) {
      throw Failure(ErrorCode::Syntax, item.argument.range(),
                    is_struct ? "%struct needs NAME or NAME:WORDS here" : "%enum needs a name here");
    }
    if (name.text == total) {
      throw Failure(ErrorCode::Redefined, name.range(),
                    fmt::format("{} defines {}.{} itself, so no member can have that name", line.directive(),
                                printable(owner.text), total));
    }
    if (!seen.insert(name.text).second)
      throw Failure(ErrorCode::Redefined, name.range(), "there is already a member " + quote(name.text));
    define_member(owner, name.text, name, next);
    next += tail.text.empty() ? 1 : field_size(tail.after(1), values, job.isa);
  };
  for (const LocalName& item : take_arguments(line, "a name")) {
    try {
      add(item);
    } catch (const Failure& failure) {
      report(failure);  // the other members are defined all the same, so that their uses add no errors
    }
  }
  define_member(owner, total, owner, next);
}

void Assembly::on_reserve(DirectiveLine& line, Reading& /*reading*/) {
  ScopedText name = take_data_label(line);
  if (name.text.size() > 1 && name.text.ends_with(',')) name.text.remove_suffix(1);
  const ScopedText passed = argument_or_self(name);
  Value words;
  try {
    if (line.at_end()) throw Failure(ErrorCode::Syntax, line.here(), "%reserve needs a number of words here");
    words = line.value();
  } catch (const Failure& failure) {
    report(failure);  // the label is defined all the same, so that its uses add no errors
    line.all_the_rest();
  }
  const SectionId outside = builder.section_id();
  builder.open_reserved_section(passed.text, line.location());
  try {
    labels.define(name, passed.location());
    builder.gap(Memory::Data, GapKind::Fill, words, {}, line.location());
  } catch (const Failure& failure) {
    report(failure);
  }
  builder.resume_section(outside);
}

void Assembly::on_table(DirectiveLine& line, Reading& /*reading*/) {
  const ScopedText name = take_data_label(line);
  labels.define(name, argument_or_self(name).location());
  if (line.at_end()) throw Failure(ErrorCode::Syntax, line.here(), "%table needs a routine's name here");
  while (!line.at_end()) {
    const ScopedText written = line.operand();
    const LocalName* list = written.scope->find_any(written.text);
    if (list == nullptr || list->items == nullptr) {
      builder.cell(Memory::Data, values.address(written, Memory::Program), written.range());
      continue;
    }
    for (const LocalName& item : items_of(*list, written.location())) {
      builder.cell(Memory::Data, item.value ? *item.value : values.address(item.argument, Memory::Program),
                   written.range());
    }
  }
}

}  // namespace asmkit
