#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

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
  /// Offsets of line ends that were a lone CR, in a file whose other lines end in LF. Chip32 reads those as
  /// spaces.
  std::vector<std::uint32_t> stray_returns{};
};

/// The one place where the ways of saving a text file are told apart.
DecodedText decode_text(std::string raw);

}  // namespace asmkit
