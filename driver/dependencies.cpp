#include "driver/dependencies.hpp"

#include <algorithm>

#include "base/paths.hpp"

namespace asmkit {

std::string rule_for(const DepfileOptions& options, std::span<const std::string> outputs,
                     const std::string& data_image, const Inputs& inputs, const FileSystem& files) {
  Rule rule{options.targets, inputs.named(), {}};
  for (const std::string& path : outputs) {
    if (options.targets.empty() && (&path == outputs.data() || !files.is_stream(path)))
      rule.targets.push_back(escape_for_depfile(path, RulePart::Target, options.format));
  }
  const std::vector<std::string> included = inputs.included();
  rule.prerequisites.insert(rule.prerequisites.end(), included.begin(), included.end());
  std::erase_if(rule.prerequisites, [&](const std::string& path) { return files.is_stream(path); });
  // Only a program with data has a data image, so CMake cannot declare it as an output. As a prerequisite
  // that is older than the program image, it causes a new link just when it has been deleted.
  if (options.format == DepfileFormat::CMake && !data_image.empty()) rule.prerequisites.push_back(data_image);
  if (options.phony) rule.phony = included;
  return write_rule(rule, options.format);
}

std::string rules_to_keep(const DepfileOptions& options, const std::string& path, std::string_view own_rule,
                          const Inputs& inputs, const FileGuard& files) {
  const std::string old = files.peek(path, limits::source_octets);
  if (old.empty()) return {};
  const auto any_input = [&](const auto& test) { return std::ranges::any_of(inputs.named(), test); };
  const auto same_file = [&](const std::string& a, const std::string& b) {
    return files.canonical(a) == files.canonical(b);
  };
  const bool named_after_an_object = any_input([&](const std::string& input) {
    return extension_of(input) == ".o" && same_file(with_extension(input, ".d"), path);
  });
  const std::string own_target = split_rules(own_rule).at(0).first_target;
  std::string kept;
  for (const WrittenRule& rule : split_rules(old)) {
    const std::string& target = rule.first_target;
    if (same_file(target, own_target)) continue;
    if (named_after_an_object || (options.path.empty() && files.exists(target)) ||
        any_input([&](const std::string& input) { return same_file(input, target); })) {
      kept += rule.text;
    }
  }
  return kept;
}

}  // namespace asmkit
