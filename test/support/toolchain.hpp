#pragma once

#include <string>
#include <vector>

#include "base/memory_file_system.hpp"
#include "driver/inputs.hpp"
#include "emu/run.hpp"

/// The whole toolchain in memory, for tests, fuzzers and benchmarks.
namespace asmkit::testing {

/// The standard library, below "/lib".
MemoryFileSystem library_files();

struct Settings {
  std::string target = "core0";
  LinkOptions link{};
  std::vector<std::string> warnings{};
  std::vector<std::string> defines{};
};

/// Sources are called a.s, b.s and so on.
class Built {
 public:
  explicit Built(const std::vector<std::string>& texts, const Settings& settings = {});
  explicit Built(const std::string& text, const Settings& settings = {})
      : Built(std::vector{text}, settings) {}

  [[nodiscard]] bool ok() const { return image.has_value(); }
  /// In hex, or the messages if there is no image.
  [[nodiscard]] std::string program() const;
  [[nodiscard]] std::string data() const;

  Sources sources;
  std::vector<Object> objects;
  std::optional<Image> image;
  std::string messages;
  std::string stack_usage;
};

struct Ran {
  Stop stop;
  std::string output;
  std::string state;
  std::vector<std::string> hazards;
  std::vector<std::string> notices;
};

/// A way to run a program. `Threaded` and `Native` translate all code at once, with that back end. `Usual` is
/// what the programs do: they wait until code has run often. `Hasty` does the same within a few runs, and
/// `Cramped` with room for only a few traces.
enum class Executor : std::uint8_t { Stepper, Threaded, Native, Hasty, Cramped, Usual };
inline constexpr std::array all_executors = {Executor::Stepper, Executor::Threaded, Executor::Native,
                                             Executor::Hasty,   Executor::Cramped,  Executor::Usual};

struct RunSettings {
  std::string input{};
  std::uint64_t max_steps = 20'000'000;
  std::size_t cores = 1;
  Executor executor = Executor::Usual;
  bool hazards = false;
  std::vector<std::pair<std::string_view, std::string>> flags{};
  Board board{};
  Cycle max_cycles = never;
  std::size_t words_kept = MachineOptions().words_kept;
};

MachineOptions options_for(const RunSettings& settings);
Ran run_image(const Image& image, const RunSettings& settings = {});

std::string to_hex(ByteView octets);
Bytes from_hex(std::string_view digits);

}  // namespace asmkit::testing
