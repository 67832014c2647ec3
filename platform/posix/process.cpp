#include "platform/process.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>

namespace asmkit::platform {

std::vector<std::string> start_process(int argc, char** argv) {
  // A closed pipe or a size limit should be an error that we clean up after, not sudden death.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // The next file to be opened would take the number of a closed standard stream. Fill the place with a file
  // that is open the wrong way round, so that using the stream still fails.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) ::open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
  return {argv + (argc > 0 ? 1 : 0), argv + argc};
}

std::string program_path() {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored).string();
}

bool wants_colour() {
  const char* terminal = std::getenv("TERM");
  return std::getenv("NO_COLOR") == nullptr &&
         (terminal == nullptr || std::string_view(terminal) != "dumb") && isatty(STDERR_FILENO) != 0;
}

bool output_is_terminal() { return isatty(STDOUT_FILENO) != 0; }

InterruptFlag::InterruptFlag() {
  struct sigaction action {};  // without SA_RESTART, so that a wait ends
  struct sigaction previous {};
  action.sa_handler = [](int /*signal*/) { raised() = true; };
  sigaction(SIGINT, &action, &previous);
  was_ignored_ = previous.sa_handler == SIG_IGN;
}

InterruptFlag::~InterruptFlag() { std::signal(SIGINT, was_ignored_ ? SIG_IGN : SIG_DFL); }

}  // namespace asmkit::platform
