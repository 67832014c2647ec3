#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace asmkit {

/// The text of an `%effect`, such as `a b -- sum`, taken apart.
struct StackPicture {
  struct Word {
    std::string_view text;
    /// It stands for any number of words, as `...` does.
    bool varies = false;
  };

  explicit StackPicture(std::string_view text);

  /// Bottom first.
  std::vector<Word> inputs;
  std::vector<Word> outputs;
  /// Some word of it does.
  bool varies = false;
};

/// How a picture shows words that have no name, with a blank before each.
std::string unnamed_words(std::int64_t count);

}  // namespace asmkit
