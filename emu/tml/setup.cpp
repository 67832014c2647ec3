#include "emu/tml/setup.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/diagnostics.hpp"
#include "base/fixed_point.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "emu/settings.hpp"
#include "emu/tml/built_ins.hpp"

namespace asmkit::tml {
namespace {

constexpr std::int64_t millisecond = 1000;
constexpr std::int64_t second = 1000 * millisecond;
constexpr std::int64_t usual_time_limit = 60 * second;
/// Over a day, and few enough that neither the clock nor the axis's arithmetic overflows.
constexpr Samples most_samples = 100'000'000;
constexpr unsigned input_count = 16;

struct TimeUnit {
  std::string_view suffix;
  std::int64_t microseconds;
};
constexpr auto time_units =
    std::to_array<TimeUnit>({{"us", 1}, {"ms", millisecond}, {"s", second}, {"min", 60 * second}});

/// Nothing unless `text` is a number and a unit.
std::optional<std::int64_t> parse_microseconds(std::string_view text) {
  const std::string lower = to_lower(text);
  for (const TimeUnit& unit : time_units) {
    if (lower.ends_with(unit.suffix))
      return parse_scaled(text.substr(0, text.size() - unit.suffix.size()), unit.microseconds);
  }
  return std::nullopt;
}

/// Takes `IN3`, and the spellings of the statements, `IN#3` and `IN(3)`.
std::optional<std::uint64_t> input_number(std::string_view name) {
  if (to_lower(name.substr(0, 2)) != "in") return std::nullopt;
  name.remove_prefix(2);
  if (name.starts_with('#')) return parse_digits(name.substr(1), 10);
  if (name.starts_with('(') && name.ends_with(')')) return parse_digits(name.substr(1, name.size() - 2), 10);
  return parse_digits(name, 10);
}

/// The words of a script's line, up to any comment. Each `=` is a word.
std::vector<std::string_view> script_words(std::string_view line) {
  constexpr std::string_view separators = " \t:,;";
  std::vector<std::string_view> words;
  line = line.substr(0, line.find("//"));
  while (true) {
    line.remove_prefix(std::min(line.find_first_not_of(separators), line.size()));
    if (line.empty() || line[0] == '#') return words;
    words.push_back(
        line.substr(0, line[0] == '=' ? 1 : std::min(line.find_first_of(separators), line.find('='))));
    line.remove_prefix(words.back().size());
  }
}

}  // namespace

Setup::Setup(const Image& image, const MachineOptions& options) : variables(image.debug) {
  // Every other time is counted in samples.
  for (const auto& [flag, text] : options.settings) {
    if (flag != "--sample-time") continue;
    sample_microseconds_ = parse_microseconds(text).value_or(0);
    if (sample_microseconds_ < 1 || sample_microseconds_ > second) {
      throw Failure(ErrorCode::Usage, fmt::format("{}: {} is not a time from 1us to 1s", flag, quote(text)),
                    "write it with its unit, as in 0.5ms");
    }
  }
  time_limit = static_cast<Samples>(usual_time_limit / sample_microseconds_);
  for (const auto& [flag, text] : options.settings) apply(flag, text, options);
  std::ranges::stable_sort(script, {}, &Change::time);
}

void Setup::apply(std::string_view flag, const std::string& text, const MachineOptions& options) {
  if (flag == "--motion" && !text.empty()) motion_paths.push_back(text);
  if (flag == "--older-drive") generation = Generation::Older;
  if (flag == "--stack-depth")
    stack_words = static_cast<std::size_t>(setting_number(flag, text, Memories::space_words));
  if (flag == "--script") read_script(text, options);
  const auto [name, value] =
      flag == "--set" ? setting_pair(flag, text) : std::pair<std::string_view, std::string_view>();
  try {
    if (flag == "--set") add_change(0, name, value);
    if (flag == "--at") add_line(text, {});
    if (flag == "--max-time" || flag == "--run-for") {
      time_limit = parse_time(text);
      runs_to_limit = flag == "--run-for";
      is_timed = true;
    }
  } catch (const Failure& failure) {
    throw Failure(failure.code, fmt::format("{}: {}", flag, failure.what()), failure.hint);
  }
}

Samples Setup::parse_time(std::string_view text) const {
  std::optional<Samples> time = parse_digits(text, 10);
  if (const auto microseconds = parse_microseconds(text))
    time = static_cast<Samples>((*microseconds + sample_microseconds_ - 1) / sample_microseconds_);
  if (!time)
    throw Failure(ErrorCode::Syntax, quote(text) + " is not a time",
                  "write 250ms, 1.5s, or a number of samples");
  if (*time > most_samples)
    throw Failure(ErrorCode::OutOfRange,
                  fmt::format("{} is more than {} samples", quote(text), most_samples));
  return *time;
}

Change Setup::parse_target(std::string_view name, Type& type) const {
  if (const std::optional<Variable> variable = variables.find(name)) {
    type = variable->type;
    return {.place = variable->place()};
  }
  if (const auto number = input_number(name)) {
    if (*number >= input_count)
      throw Failure(ErrorCode::OutOfRange, "there is no input " + quote(name), "they are IN0 to IN15");
    return {.kind = Change::Kind::Input, .number = static_cast<unsigned>(*number), .place = built_in::inputs};
  }
  for (unsigned number = 0; number < switch_names.size(); ++number) {
    if (to_lower(name) == to_lower(switch_names[number]))
      return {.kind = Change::Kind::Switch, .number = number};
  }
  const auto address = parse_unsigned(name);
  if (address && *address < Memories::space_words) return {.place = {static_cast<Word>(*address), false}};
  if (address) throw Failure(ErrorCode::OutOfRange, quote(name) + " is not a number from 0 to 0xffff");
  SpellingHint hint(name);
  for (const Variable& each : variables.all()) hint.consider(each.name);
  throw Failure(ErrorCode::Undefined, "there is no variable " + quote(name),
                variables.has_declared()
                    ? hint.text()
                    : "an .sw image has no names, so there give an address, such as 0x03B0");
}

void Setup::add_change(Samples time, std::string_view name, std::string_view value) {
  Type type = Type::Int;
  Change change = parse_target(name, type);
  if (change.kind != Change::Kind::Variable && value != "0" && value != "1")
    throw Failure(ErrorCode::OutOfRange, fmt::format("{} can be 0 or 1, not {}", quote(name), quote(value)));
  change.time = time;
  change.value = literal_bits(value, type);
  script.push_back(change);
  is_timed = is_timed || time > 0;
  if (change.kind == Change::Kind::Switch) {
    scripted_switches |= 1U << change.number;
  } else if (time > 0) {
    scripted_words.insert(change.place.address);
    if (change.place.wide) scripted_words.insert(static_cast<Word>(change.place.address + 1));
  }
}

void Setup::add_line(std::string_view line, Location start) {
  const std::vector<std::string_view> words = script_words(line);
  if (words.empty() && start.known()) return;
  std::size_t next = 0;
  try {
    const Samples time = parse_time(words.empty() ? line : words[0]);
    do {
      next = std::min(next + 1, words.size() - 1);
      if (next + 2 >= words.size() || words[next + 1] != "=")
        throw Failure(ErrorCode::Syntax, "expected NAME=VALUE after the time", "for example, 250ms:IN0=1");
      add_change(time, words[next], words[next + 2]);
      next += 2;
    } while (next + 1 < words.size());
  } catch (const Failure& failure) {
    if (!start.known()) throw;
    start.offset += static_cast<std::uint32_t>(words[next].data() - line.data());
    throw failure.or_at({start, words[next].size()});
  }
}

void Setup::read_script(const std::string& path, const MachineOptions& options) {
  Sources& sources = *options.sources;
  const FileId file = add_text_file(sources, path, options.files->read(path, limits::source_octets));
  const OriginId origin = sources.add_origin({file, OriginKind::File, {}, 0});
  const std::string_view text = sources.file(file).text();
  for (const std::string_view line : split(text, '\n'))
    add_line(line, {origin, static_cast<std::uint32_t>(line.data() - text.data())});
}

double Setup::milliseconds(Samples time) const {
  return static_cast<double>(time) * static_cast<double>(sample_microseconds_) / millisecond;
}

std::string Setup::time_text(Samples time) const {
  const auto microseconds = static_cast<double>(time) * static_cast<double>(sample_microseconds_);
  return microseconds < second ? fmt::format("{} ms", microseconds / millisecond)
                               : fmt::format("{} s", microseconds / second);
}

}  // namespace asmkit::tml
