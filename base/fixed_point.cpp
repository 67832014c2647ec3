#include "base/fixed_point.hpp"

#include <fmt/format.h>

#include <cmath>
#include <locale>
#include <sstream>

namespace asmkit {

std::string fixed_point_text(std::int64_t number) {
  constexpr int enough_places = 5;
  const auto units = static_cast<double>(number);
  const double value = units / fixed_point_one;
  int places = 1;
  for (double scale = 10; places < enough_places; ++places, scale *= 10) {
    if (std::round(std::round(value * scale) / scale * fixed_point_one) == units) break;
  }
  return fmt::format("{:.{}f}", value, places);
}

std::optional<std::int64_t> parse_scaled(std::string_view decimal, std::int64_t unit) {
  constexpr double largest_exact = 0x1p53;
  if (decimal.find_first_not_of("0123456789.") != std::string_view::npos) return std::nullopt;
  // A stream, because not every standard library has `from_chars` for floating point.
  std::istringstream stream{std::string(decimal)};
  stream.imbue(std::locale::classic());
  double number = 0;
  stream >> number;
  number *= static_cast<double>(unit);
  if (stream.fail() || !stream.eof() || number > largest_exact) return std::nullopt;
  return std::llround(number);
}

}  // namespace asmkit
