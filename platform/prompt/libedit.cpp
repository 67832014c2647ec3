#include "platform/prompt.hpp"

#include <histedit.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdio>

#include "base/text.hpp"
#include "platform/process.hpp"

namespace asmkit::platform {

struct Prompt::Editor {
  std::string text;
  Completer completer;
  std::unique_ptr<History, decltype(&history_end)> past{history_init(), history_end};
  std::unique_ptr<EditLine, decltype(&el_end)> line{el_init("asm-emu", stdin, stdout, stderr), el_end};

  static Editor& of(EditLine* line) {
    void* editor = nullptr;
    el_get(line, EL_CLIENTDATA, &editor);
    return *static_cast<Editor*>(editor);
  }

  static char* prompt_text(EditLine* line) { return of(line).text.data(); }

  static unsigned char complete(EditLine* line, int /*key*/) {
    const LineInfo* info = el_line(line);
    const std::string_view typed(info->buffer, info->cursor);
    const std::vector<std::string> ways = of(line).completer(typed);
    if (ways.empty()) return CC_REFRESH_BEEP;
    const std::size_t begun = typed.size() - (typed.find_last_of(" \t") + 1);
    // They are sorted, so the first and the last share what all do.
    std::string shared(ways.front().begin(), std::ranges::mismatch(ways.front(), ways.back()).in1);
    if (ways.size() == 1) shared += ' ';
    if (shared.size() > begun)
      return el_insertstr(line, shared.substr(begun).c_str()) == 0 ? CC_REFRESH : CC_ERROR;
    std::fputc('\n', stdout);
    for (const std::string& way : ways) std::fprintf(stdout, "%s  ", printable(way).c_str());
    std::fputc('\n', stdout);
    return CC_REDISPLAY;
  }
};

Prompt::Prompt(std::string text, const Completer& completer) {
  constexpr int lines_remembered = 1000;
  std::setlocale(LC_CTYPE, "");
  editor_ = std::make_unique<Editor>(Editor{std::move(text), completer});
  HistEvent event{};
  history(editor_->past.get(), &event, H_SETSIZE, lines_remembered);
  history(editor_->past.get(), &event, H_SETUNIQUE, 1);
  EditLine* line = editor_->line.get();
  el_set(line, EL_CLIENTDATA, editor_.get());
  el_set(line, EL_PROMPT, Editor::prompt_text);
  el_set(line, EL_SIGNAL, 1);  // puts the terminal back in editing mode after Ctrl-Z and fg
  el_set(line, EL_EDITOR, "emacs");
  el_set(line, EL_HIST, history, editor_->past.get());
  el_wset(line, EL_ADDFN, L"complete", L"Complete a word", Editor::complete);  // el_set would leak its copies
  el_set(line, EL_BIND, "^I", "complete", nullptr);
}

Prompt::~Prompt() = default;

std::optional<std::string> Prompt::read_line() {
  while (true) {
    int count = 0;
    errno = 0;
    const char* typed = el_gets(editor_->line.get(), &count);
    if (typed == nullptr && errno == EINTR && !InterruptFlag::raised()) continue;
    const bool interrupted = InterruptFlag::raised().exchange(false);
    if (typed != nullptr) {
      std::string line(trim(typed));
      HistEvent event{};
      if (!line.empty()) history(editor_->past.get(), &event, H_ENTER, line.c_str());
      return line;
    }
    std::fputc('\n', stdout);
    if (!interrupted) return std::nullopt;
  }
}

}  // namespace asmkit::platform
