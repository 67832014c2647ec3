#pragma once

#include <optional>
#include <string>

namespace asmkit {

struct TextProblem {
  std::size_t offset;
  std::string message;
};

struct DecodedText {
  /// UTF-8 with LF line ends, no byte-order mark and a last newline.
  std::string text;
  /// The file was neither UTF-8 nor marked, so Windows-1252 was assumed.
  bool guessed = false;
  /// The file is no text at all; `text` is good only for locating the problem.
  std::optional<TextProblem> problem;
};

/// The one place where the ways of saving a text file are told apart.
DecodedText decode_text(std::string raw);

}  // namespace asmkit
