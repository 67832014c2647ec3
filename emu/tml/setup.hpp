#pragma once

#include <set>

#include "emu/machine.hpp"
#include "emu/tml/variable_table.hpp"

namespace asmkit::tml {

/// Simulated time, in periods of the drive's position loop.
using Samples = std::uint64_t;

/// The inputs that have a name and an event of their own.
inline constexpr auto switch_names = std::to_array<std::string_view>({"LSP", "LSN", "CAP"});

/// Something that the world outside does to the drive.
struct Change {
  enum class Kind : std::uint8_t { Input, Switch, Variable };
  Samples time = 0;
  Kind kind = Kind::Variable;
  /// The number of the input, or the index in `switch_names`.
  unsigned number = 0;
  Place place{};
  std::uint32_t value = 0;
};

/// All that the emulator's flags say, and all else that stays the same throughout a run.
class Setup {
 public:
  /// Throws Failure.
  Setup(const Image& image, const MachineOptions& options);

  [[nodiscard]] double milliseconds(Samples time) const;
  /// "250 ms", "1.5 s".
  [[nodiscard]] std::string time_text(Samples time) const;

  VariableTable variables;
  Generation generation = Generation::Newer;
  std::size_t stack_words = 12;
  /// In order of time.
  std::vector<Change> script;
  /// The switches that the script sets, a bit each, and the words that it sets after the start.
  unsigned scripted_switches = 0;
  std::set<Word> scripted_words;
  Samples time_limit = 0;
  /// Reaching the limit is what the user wants, and no failure.
  bool runs_to_limit = false;
  /// Some flag has to do with time.
  bool is_timed = false;
  std::vector<std::string> motion_paths;

 private:
  [[nodiscard]] Samples parse_time(std::string_view text) const;
  [[nodiscard]] Change parse_target(std::string_view name, Type& type) const;
  void add_change(Samples time, std::string_view name, std::string_view value);
  /// Takes `TIME NAME=VALUE ...`. `start` is where the line lies, if it is in a file.
  void add_line(std::string_view line, Location start);
  void read_script(const std::string& path, const MachineOptions& options);
  void apply(std::string_view flag, const std::string& text, const MachineOptions& options);

  std::int64_t sample_microseconds_ = 1000;
};

}  // namespace asmkit::tml
