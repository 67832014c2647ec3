#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace asmkit::platform {

/// Reads lines from the terminal. Where the build found libedit, it has history and completion.
class Prompt {
 public:
  /// Gives the ways to finish the last word of a line.
  using Completer = std::function<std::vector<std::string>(std::string_view line)>;

  Prompt(std::string text, const Completer& completer);
  ~Prompt();

  /// Nothing at the end of input. Ctrl-C drops the line and asks again.
  std::optional<std::string> read_line();

 private:
  struct Editor;
  std::unique_ptr<Editor> editor_;
};

}  // namespace asmkit::platform
