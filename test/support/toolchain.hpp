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

struct RunSettings {
  std::string input{};
  std::uint64_t max_steps = 20'000'000;
  std::size_t cores = 1;
  bool reference = false;
  bool hazards = false;
  std::vector<std::pair<std::string_view, std::string>> flags{};
  Board board{};
  Cycle max_cycles = never;
};

Ran run_image(const Image& image, const RunSettings& settings = {});

std::string to_hex(ByteView octets);
Bytes from_hex(std::string_view digits);

}  // namespace asmkit::testing
