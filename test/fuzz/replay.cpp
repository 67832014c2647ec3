// Feeds each fuzz target its seeds and past findings. It needs neither libFuzzer nor GoogleTest, so every
// build can run it.

#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "test/support/fuzz_targets.hpp"

int main() {
  const std::filesystem::path inputs = std::filesystem::path(SOURCE_DIR) / "test/fuzz/inputs";
  for (const asmkit::testing::FuzzTarget& target : asmkit::testing::fuzz_targets()) {
    for (const auto& entry : std::filesystem::directory_iterator(inputs / target.name)) {
      std::cout << entry.path().string() << std::endl;  // flushed, so that a crash follows its input's name
      std::ostringstream input;
      input << std::ifstream(entry.path(), std::ios::binary).rdbuf();
      target.feed(input.str());  // a broken promise throws, which ends the program
    }
  }
}
