#pragma once

#include <string>
#include <unordered_set>

#include "asm/assembler.hpp"
#include "asm/scope.hpp"

namespace asmkit {

/// Text that stands in no file, yet is read as if it did, so that its errors point at what was written.
class MadeText {
 public:
  explicit MadeText(const AssembleJob& job) : sources_(job.sources), diagnostics_(job.diagnostics) {}

  /// A name in place of `written`. Every part of it has the location of all of `written`.
  ScopedText name(std::string text, ScopedText written);
  /// An altered copy of the text that begins at `written`, in which each character keeps its place.
  ScopedText copy(std::string text, ScopedText written);
  /// Counts work on text toward the limit, and abandons the source past it.
  void count(std::size_t octets, Location at);

 private:
  Sources& sources_;
  Diagnostics& diagnostics_;
  std::unordered_set<std::string_view> kept_;
  std::size_t counted_ = 0;
};

}  // namespace asmkit
