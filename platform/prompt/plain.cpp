// The prompt without libedit. The terminal's own line editing applies, which on Windows includes history.

#include "base/text.hpp"
#include "platform/native_file_system.hpp"
#include "platform/process.hpp"
#include "platform/prompt.hpp"

namespace asmkit::platform {

struct Prompt::Editor {
  std::string text;
  std::unique_ptr<InputStream> input = NativeFileSystem().open("-");
  std::unique_ptr<OutputFile> output = NativeFileSystem().create("-");
};

Prompt::Prompt(std::string text, const Completer& /*completer*/)
    : editor_(std::make_unique<Editor>(Editor{std::move(text)})) {}

Prompt::~Prompt() = default;

std::optional<std::string> Prompt::read_line() {
  editor_->output->write(editor_->text);
  std::string line;
  for (char typed = 0; typed != '\n';) {
    const std::optional<std::size_t> count = editor_->input->read({&typed, 1});
    if (!count) {
      InterruptFlag::raised() = false;
      line.clear();
      editor_->output->write('\n' + editor_->text);
    } else if (*count == 0) {
      editor_->output->write("\n");
      return std::nullopt;
    } else {
      line += typed;
    }
  }
  return std::string(trim(line));
}

}  // namespace asmkit::platform
