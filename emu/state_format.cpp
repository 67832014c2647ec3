#include "emu/state_format.hpp"

#include <cmath>

#include "base/text.hpp"

namespace asmkit::state {
namespace {

/// The sign of a NaN differs between processors, so it is left out.
std::string real_text(double number) { return std::isnan(number) ? "nan" : fmt::format("{}", number); }

void append_decimal(std::string& out, const Integer& integer) {
  const fmt::format_int digits = integer.notation == Integer::Notation::Signed
                                     ? fmt::format_int(static_cast<std::int64_t>(integer.bits))
                                     : fmt::format_int(integer.bits);
  out.append(digits.data(), digits.size());
}

class TextWriter {
 public:
  explicit TextWriter(std::string& out) : out_(out) {}

  void write(const Value& value) {
    constexpr std::string_view name_mark = "{name}";
    constexpr std::string_view value_mark = "{value}";
    for (std::string_view rest = value.layout; !rest.empty();) {
      if (rest.starts_with(value_mark)) {
        std::visit(*this, value.content);
        rest.remove_prefix(value_mark.size());
      } else if (rest.starts_with(name_mark)) {
        out_ += printable(value.name);
        if (value.name.size() < value.name_width) out_.append(value.name_width - value.name.size(), ' ');
        rest.remove_prefix(name_mark.size());
      } else {
        out_ += rest.front();
        rest.remove_prefix(1);
      }
    }
  }

  void operator()(const Nothing& nothing) { out_ += nothing.word; }
  void operator()(const Flag& flag) { out_ += flag.set ? flag.if_set : flag.if_clear; }
  void operator()(const Real& real) { out_ += real_text(real.number); }
  void operator()(const Text& string) {
    out_ += string.quoted ? quote(*string.octets) : printable(*string.octets);
  }
  void operator()(const Record& record) { write_all(record.fields, record.separator); }

  void operator()(const Integer& integer) {
    using enum Integer::Notation;
    switch (integer.notation) {
      case Unsigned:
      case Signed: append_decimal(out_, integer); break;
      case Hex: out_ += fmt::format("0x{:0{}x}", integer.bits, integer.digits); break;
      case UpperHex: out_ += fmt::format("0x{:0{}X}", integer.bits, integer.digits); break;
      case HexAndSigned:
        out_ += fmt::format("0x{:0{}x}  {}", integer.bits, integer.digits,
                            sign_extend(integer.bits, 4 * integer.digits));
    }
  }

  void operator()(const Cells& cells) {
    if (cells.by_address.empty()) out_ += "empty\n";
    for (const auto& [at, cell] : cells.by_address) out_ += fmt::format("0x{:08x}: 0x{:08x}\n", at, cell);
  }

  void operator()(const List& list) {
    if (list.items.empty()) out_ += list.if_empty;
    write_all(list.items, list.separator);
  }

 private:
  void write_all(const std::vector<Value>& values, std::string_view separator) {
    for (const Value& value : values) {
      if (&value != values.data()) out_ += separator;
      write(value);
    }
  }

  std::string& out_;
};

struct JsonWriter {
  std::string operator()(const Nothing& /*nothing*/) const { return "null"; }
  std::string operator()(const Flag& flag) const { return flag.set ? "true" : "false"; }
  std::string operator()(const Text& string) const { return json_string(*string.octets); }

  std::string operator()(const Integer& integer) const {
    std::string digits;
    append_decimal(digits, integer);
    return digits;
  }

  std::string operator()(const Real& real) const {
    return std::isfinite(real.number) ? real_text(real.number) : json_string(real_text(real.number));
  }

  std::string operator()(const Cells& cells) const {
    const auto member = [](const auto& cell) { return fmt::format("\"{}\":{}", cell.first, cell.second); };
    return fmt::format("{{{}}}", joined(cells.by_address, ",", member));
  }

  std::string operator()(const List& list) const {
    return fmt::format("[{}]",
                       joined(list.items, ",", [](const Value& item) { return to_json(item.content); }));
  }

  std::string operator()(const Record& record) const {
    const auto member = [](const Value& field) {
      return json_string(field.name) + ":" + to_json(field.content);
    };
    return fmt::format("{{{}}}", joined(record.fields, ",", member));
  }
};

}  // namespace

std::string to_text(const Value& value) {
  std::string out;
  TextWriter(out).write(value);
  return out;
}

std::string to_json(const Content& content) { return std::visit(JsonWriter{}, content); }

}  // namespace asmkit::state
