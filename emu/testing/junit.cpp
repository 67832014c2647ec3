#include "emu/testing/junit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/render.hpp"
#include "base/text.hpp"

namespace asmkit {
namespace {

/// XML has no way at all to hold most control characters, U+FFFE, U+FFFF or bad UTF-8, so those are spelled
/// out.
std::string xml_text(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const std::optional<CodePoint> point = first_code_point(text);
    const std::string_view each = text.substr(0, point ? point->octets : 1);
    text.remove_prefix(each.size());
    constexpr std::string_view special = "<>&\"\t";
    constexpr auto entities = std::to_array<std::string_view>({"&lt;", "&gt;", "&amp;", "&quot;", "&#9;"});
    if (const std::size_t which = special.find(each); which != std::string_view::npos) {
      out += entities[which];
    } else if (point && (point->value == 0xFFFE || point->value == 0xFFFF)) {
      out += fmt::format("\\u{{{:X}}}", static_cast<std::uint32_t>(point->value));
    } else {
      out += each == "\n" ? "\n" : printable(each);
    }
  }
  return out;
}

/// A parser would turn a plain line end in an attribute into a blank.
std::string xml_attribute(std::string_view text) { return joined(split(text, '\n'), "&#10;", xml_text); }

std::string junit_totals(std::span<const TestResult* const> results) {
  double seconds = 0;
  for (const TestResult* result : results) seconds += result->seconds;
  return fmt::format(
      R"( tests="{}" failures="{}" errors="0" time="{:.6f}">)", results.size(),
      std::ranges::count_if(results, [](const TestResult* each) { return each->failure.has_value(); }),
      seconds);
}

std::string junit_case(const TestResult& result, const std::string& file, const Sources& sources) {
  const std::string start =
      fmt::format(R"(    <testcase name="{0}" classname="{1}" file="{1}" line="{2}" time="{3:.6f}")",
                  xml_attribute(result.name), xml_attribute(file),
                  sources.line(sources.outside_macros(result.location)), result.seconds);
  if (!result.failure) return start + "/>\n";
  return fmt::format("{}>\n      <failure message=\"{}\" type=\"{}\">{}</failure>\n    </testcase>\n", start,
                     xml_attribute(result.failure->message), result.failure->code_name(),
                     xml_text(render(*result.failure, sources, "asm-test")));
}

}  // namespace

std::string to_junit(std::span<const TestResult> results, const Sources& sources) {
  std::vector<const TestResult*> all;
  std::vector<std::string> files;
  std::map<std::string, std::vector<const TestResult*>> suites;
  for (const TestResult& result : results) {
    const std::string& file = sources.file(sources.outside_macros(result.location)).name();
    if (!suites.contains(file)) files.push_back(file);
    suites[file].push_back(&result);
    all.push_back(&result);
  }
  std::string text = std::string(start_of_junit) + junit_totals(all) + "\n";
  for (const std::string& file : files) {
    text += fmt::format("  <testsuite name=\"{}\"{}\n", xml_attribute(file), junit_totals(suites[file]));
    for (const TestResult* result : suites[file]) text += junit_case(*result, file, sources);
    text += "  </testsuite>\n";
  }
  return text + "</testsuites>\n";
}

}  // namespace asmkit
