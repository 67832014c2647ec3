#include "asm/assembler.hpp"

#include "base/text.hpp"

namespace asmkit {

void warn_if_encoding_matters(const AssembleJob& job, std::string_view text, Location at) {
  if (is_ascii(text) || !job.sources.file(at).guessed_encoding()) return;
  job.diagnostics
      .warn(Warning::GuessedEncoding, at, "this file is not UTF-8, so this text was read as Windows-1252")
      .hint("save the file as UTF-8");
}

}  // namespace asmkit
