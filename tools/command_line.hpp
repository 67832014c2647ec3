#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "driver/workspace.hpp"

namespace asmkit {

/// CLI11 as all our programs use it. Only this class includes it, as it is slow to compile.
class CommandLine {
 public:
  /// `files` tells how paths are spelled.
  CommandLine(const std::string& program, const std::string& description, const FileSystem& files);
  CommandLine(const CommandLine&) = delete;
  CommandLine& operator=(const CommandLine&) = delete;
  ~CommandLine();

  /// The heading in the help for the options that follow.
  void group(std::string heading);
  /// `names` are separated by commas. One like `-MD` is taken as GCC takes it.
  void flag(const std::string& names, bool& set, const std::string& help);
  void flag(const std::string& names, const std::function<void()>& take, const std::string& help);
  /// `take` is called for each use, in order, and may throw UsageError.
  void option(const std::string& names, const std::string& value_name,
              const std::function<void(const std::string&)>& take, const std::string& help);
  /// An option that names a file or folder. The first keeps its last use, and the second all.
  void path(const std::string& names, const std::string& value_name, std::string& last,
            const std::string& help);
  void path(const std::string& names, const std::string& value_name, std::vector<std::string>& all,
            const std::string& help);
  void list(const std::string& names, const std::string& value_name, std::vector<std::string>& all,
            const std::string& help);
  void number(const std::string& name, std::uint64_t least, std::uint64_t most,
              const std::function<void(std::uint64_t)>& take, const std::string& help);
  void files(std::vector<std::string>& all, const std::string& help);
  /// `foreign` is another program's flag. It is refused, with a pointer to `ours`, which does the same.
  void equivalent(const std::string& foreign, std::string ours);
  /// The value of this one-letter flag must be a word of its own, so that `-create` is not `-c reate`.
  void keep_value_apart(char letter);

  /// The text to print if it asked for the help or the version. Throws UsageError.
  std::optional<std::string> parse(std::span<const std::string> arguments);

 private:
  struct Parser;
  std::unique_ptr<Parser> parser_;
  const FileSystem& files_;
};

/// Decimal or hex, with K or M for 1024 or its square. Throws UsageError, which names `option`.
std::uint64_t parse_option_number(const std::string& option, std::string_view text, std::uint64_t least,
                                  std::uint64_t most);

}  // namespace asmkit
