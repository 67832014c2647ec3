#pragma once

#include "base/depfile.hpp"
#include "driver/file_guard.hpp"
#include "driver/inputs.hpp"

namespace asmkit {

struct DepfileOptions {
  /// -MD: write a rule beside the outputs.
  bool wanted = false;
  /// -M: write the rule, and nothing else.
  bool alone = false;
  /// -MP.
  bool phony = false;
  DepfileFormat format = DepfileFormat::Make;
  std::string path{};
  /// In place of the outputs' names. Already escaped.
  std::vector<std::string> targets{};
};

/// The rule that makes `outputs` from all that `inputs` read. `data_image` is the one that was written
/// without being named, if any. Throws Failure.
std::string rule_for(const DepfileOptions& options, std::span<const std::string> outputs,
                     const std::string& data_image, const Inputs& inputs, const FileSystem& files);

/// main.o, main.bin and main.hex all have their rules in main.d, unless -MF says otherwise. These are the
/// rules in the depfile at `path` that a link must keep as it adds `own_rule`.
std::string rules_to_keep(const DepfileOptions& options, const std::string& path, std::string_view own_rule,
                          const Inputs& inputs, const FileGuard& files);

}  // namespace asmkit
