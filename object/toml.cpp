#include "object/toml.hpp"

#include <algorithm>
#include <variant>

#include "base/text.hpp"

// Some bad files break the assertions of toml++ 3.3 just before it reports their error. With NDEBUG it would
// let the optimiser assume them, so they are turned off in another way.
#undef NDEBUG
#define TOML_ASSERT(condition) static_assert(true)
#define TOML_HEADER_ONLY 1
#define TOML_ENABLE_FORMATTERS 0
#define TOML_ENABLE_WINDOWS_COMPAT 0
#define TOML_MAX_NESTED_VALUES 16
#include <toml++/toml.h>

namespace asmkit {
namespace {

/// The file is parsed again after each.
constexpr std::size_t most_syntax_errors = 20;

using TableOrError = std::variant<toml::table, toml::parse_error>;

TableOrError try_parsing(std::string_view text) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    return error;
  }
}

bool is_header(std::string_view line) {
  const std::size_t name = line.find_first_not_of("[ \t");
  return trim(line).starts_with('[') && name != std::string_view::npos && digit_value(line[name]) > 9;
}

/// toml++ takes some of the characters beyond ASCII for "cannot happen" when it tests for white space. So it
/// is given a '?' for each, which is allowed in just the same places: in strings and comments.
std::string with_plain_characters(std::string_view text) {
  std::string plain;
  for (const char c : text) {
    if (!is_utf8_continuation(c)) plain += static_cast<unsigned char>(c) < 0x80 ? c : '?';
  }
  return plain;
}

/// What toml++ says, without the name of its own rule.
std::string reword(std::string_view description) {
  if (const std::size_t colon = description.find(": "); colon != std::string_view::npos)
    description.remove_prefix(colon + 2);
  if (description.find("TOML_MAX_NESTED_VALUES") != std::string_view::npos)
    return "this is nested too deeply";
  return printable(description.substr(0, 200));
}

class TomlParser {
 public:
  TomlParser(FileId file, Sources& sources, Diagnostics& diagnostics)
      : file_(sources.file(file)),
        origin_(sources.add_origin({file, OriginKind::File, {}, 0})),
        diagnostics_(diagnostics),
        text_(file_.text()),
        lines_(split(file_.text(), '\n')) {
    for (std::size_t i = 0; i < text_.size(); ++i) {
      if (i == 0 || text_[i - 1] == '\n') first_characters_.push_back(characters_.size());
      if (!is_utf8_continuation(text_[i])) characters_.push_back(static_cast<std::uint32_t>(i));
    }
    first_characters_.push_back(characters_.size());
    characters_.push_back(static_cast<std::uint32_t>(text_.size()));
  }

  TomlValue parse() {
    refuse_deep_keys();
    for (std::size_t errors = 0; errors < most_syntax_errors; ++errors) {
      const TableOrError result = try_parsing(with_plain_characters(text_));
      if (const auto* error = std::get_if<toml::parse_error>(&result)) {
        if (!recover_from(*error, errors == 0)) break;
        continue;
      }
      // The syntax is sound, so the real characters are all within strings and comments.
      // Within strings, toml++ tests for white space only after a backslash at the end of a line.
      const bool stand_ins_stay = is_ascii(text_) || (text_.find(R"(""")") != std::string::npos &&
                                                      text_.find('\\') != std::string::npos);
      const TableOrError real = stand_ins_stay ? TableOrError() : try_parsing(text_);
      std::size_t read_to = 0;
      return convert(std::get<toml::table>(stand_ins_stay || real.index() != 0 ? result : real), read_to);
    }
    return {TomlValue::Kind::Table};
  }

 private:
  [[nodiscard]] std::uint32_t start_of(std::size_t line) const {
    return static_cast<std::uint32_t>(lines_[line].data() - file_.text().data());
  }

  /// toml++ counts lines and characters from 1.
  [[nodiscard]] std::uint32_t offset_of(toml::source_position at) const {
    const std::size_t line = std::clamp<std::size_t>(at.line, 1, first_characters_.size()) - 1;
    const std::size_t character = first_characters_[line] + std::max<std::size_t>(at.column, 1) - 1;
    const std::size_t line_end = start_of(line) + lines_[line].size();
    return static_cast<std::uint32_t>(
        std::min<std::size_t>(characters_[std::min(character, characters_.size() - 1)], line_end));
  }

  [[nodiscard]] SourceRange range_of(const toml::source_region& region) const {
    const std::uint32_t start = offset_of(region.begin);
    return {{origin_, start}, std::max(offset_of(region.end), start) - start};
  }

  /// Every other line keeps its number and its characters.
  void blank(std::size_t line) { std::fill_n(text_.begin() + start_of(line), lines_[line].size(), ' '); }

  /// toml++ limits the nesting of values, but follows `a.b.c...` until its stack overflows.
  void refuse_deep_keys() {
    for (std::size_t line = 0; line < lines_.size(); ++line) {
      const std::vector<std::string_view> parts = split(lines_[line], '.');
      const auto names =
          std::ranges::count_if(parts, [](std::string_view part) { return !trim(part).empty(); });
      if (static_cast<std::size_t>(names) <= limits::nesting) continue;
      if (trim(lines_[line]).starts_with('#')) {
        blank(line);
        continue;
      }
      diagnostics_.error(ErrorCode::Limit, SourceRange({origin_, start_of(line)}, 1),
                         "this line has more than " + count_of(limits::nesting, "dot"));
      blank(line);
    }
  }

  /// Reports the error and takes its line out. False if what follows could only give misleading errors.
  bool recover_from(const toml::parse_error& error, bool is_first) {
    const std::uint32_t last = static_cast<std::uint32_t>(std::max<std::size_t>(text_.size(), 1) - 1);
    const std::uint32_t offset = std::min(offset_of(error.source().begin), last);
    std::size_t line = file_.line_of(offset) - 1;
    const bool is_statement = is_header(lines_[line]) || lines_[line].find('=') != std::string_view::npos;
    const bool within_a_value =
        try_parsing(with_plain_characters(std::string_view(text_).substr(0, start_of(line)))).index() != 0;
    if (is_first || is_statement || within_a_value) report(error.description(), line, offset);
    if (within_a_value) return false;
    const bool whole_table = is_header(lines_[line]);
    do {
      blank(line++);
    } while (line < lines_.size() && !is_header(lines_[line]) &&
             (whole_table || lines_[line].find('=') == std::string_view::npos));
    return true;
  }

  void report(std::string_view description, std::size_t line, std::uint32_t offset) {
    std::string message = reword(description);
    SourceRange range({origin_, offset}, 1);
    const bool repeated = message.starts_with("cannot redefine");
    if (repeated) {
      const std::string_view name = trim(lines_[line].substr(0, lines_[line].find_first_of("=#")));
      range = {{origin_, static_cast<std::uint32_t>(name.data() - file_.text().data())}, name.size()};
      if (lines_[line].find('{') == std::string_view::npos) message = quote(name) + " is given twice";
    } else if (const auto character = first_code_point(file_.text().substr(offset))) {
      range.length = static_cast<std::uint32_t>(character->octets);
      if (const std::size_t stand_in = message.rfind("'?'"); stand_in != std::string::npos)
        message.replace(stand_in, 3, quote(file_.text().substr(offset, character->octets)));
    }
    if (message.find("not representable") != std::string::npos || message.starts_with("exceeds ")) {
      const std::size_t before = file_.text().substr(0, offset).find_last_of(" \t\n=[,") + 1;
      const std::size_t end = file_.text().find_first_of(" \t\n],}#", before);
      diagnostics_.error(ErrorCode::OutOfRange,
                         SourceRange({origin_, static_cast<std::uint32_t>(before)}, end - before),
                         "this number is too large for TOML, whose integers have 64 bits with the sign");
      return;
    }
    Diagnostic& added =
        diagnostics_.error(repeated ? ErrorCode::Redefined : ErrorCode::Syntax, range, message);
    if (description.starts_with("Error while parsing value: could not determine") ||
        description.starts_with("Error while parsing boolean")) {
      const std::size_t word = file_.text().substr(0, offset + 1).find_last_of(" \t\n=[,") + 1;
      if (word <= offset) added.range = Location{origin_, static_cast<std::uint32_t>(word)};
      added.message = "expected a value";
      const std::string_view character = file_.text().substr(offset, range.length);
      if (!is_ascii(character)) added.message += ", saw " + quote(character);
      added.hint("text needs plain quotes, and a number has no unit");
    }
  }

  /// toml++ 3.3 gives no place for a number such as 0x10. Only punctuation and comments lie before it.
  [[nodiscard]] SourceRange number_after(std::size_t at) const {
    while (at < text_.size() && digit_value(text_[at]) > 9)
      at = text_[at] == '#' ? text_.find('\n', at) : at + 1;
    at = std::min(at, text_.size());
    return {{origin_, static_cast<std::uint32_t>(at)},
            std::min(text_.find_first_of(" \t\n,]}#", at), text_.size()) - at};
  }

  /// `read_to` is where the text before the node ends. It is moved to the node's end.
  [[nodiscard]] TomlValue convert(const toml::node& node, std::size_t& read_to) const {
    TomlValue value{.range = node.source().begin ? range_of(node.source()) : number_after(read_to)};
    read_to = value.range.start.offset;
    if (const auto* integer = node.as_integer()) {
      value.kind = TomlValue::Kind::Integer;
      value.integer = integer->get();
    } else if (const auto* string = node.as_string()) {
      value.kind = TomlValue::Kind::String;
      value.string = string->get();
    } else if (const auto* array = node.as_array()) {
      value.kind = TomlValue::Kind::Array;
      for (const toml::node& item : *array) value.items.push_back(convert(item, read_to));
    } else if (const auto* table = node.as_table()) {
      value.kind = TomlValue::Kind::Table;
      for (const auto& [key, member] : *table) {
        read_to = offset_of(key.source().end);
        TomlValue& item = value.items.emplace_back(convert(member, read_to));
        item.key = key.str();
        item.key_range = range_of(key.source());
      }
      std::stable_sort(value.items.begin(), value.items.end(), [](const TomlValue& a, const TomlValue& b) {
        return a.key_range.start.offset < b.key_range.start.offset;
      });
    }
    read_to = value.range.start.offset + value.range.length;
    return value;
  }

  const SourceFile& file_;
  OriginId origin_;
  Diagnostics& diagnostics_;
  /// The file's text, less the lines that had errors.
  std::string text_;
  std::vector<std::string_view> lines_;
  /// The offset of each character, and for each line the index of its first one.
  std::vector<std::uint32_t> characters_;
  std::vector<std::size_t> first_characters_;
};

}  // namespace

const TomlValue* TomlValue::find(std::string_view wanted) const {
  const auto found = std::ranges::find(items, wanted, &TomlValue::key);
  return found == items.end() ? nullptr : &*found;
}

TomlValue parse_toml(FileId file, Sources& sources, Diagnostics& diagnostics) {
  return TomlParser(file, sources, diagnostics).parse();
}

}  // namespace asmkit
