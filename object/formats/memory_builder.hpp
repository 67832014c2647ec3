#pragma once

#include <vector>

#include "base/diagnostics.hpp"
#include "isa/isa.hpp"

namespace asmkit {

/// Collects the octets of one memory from an image file whose records may come in any order. Two records may
/// give the same octet only if they agree: to let either one win would load wrong firmware in silence.
class MemoryBuilder {
 public:
  MemoryBuilder(const Isa& isa, Memory memory) : isa_(isa), memory_(memory) {}

  /// `start` counts octets. Throws Failure, located at `record`.
  void put(Address start, ByteView octets, SourceRange record);
  [[nodiscard]] bool has(Address octet) const { return octet < given_.size() && given_[octet]; }
  /// Octets that no record gave are 0.
  Bytes take() { return std::move(octets_); }

 private:
  const Isa& isa_;
  Memory memory_;
  Bytes octets_;
  std::vector<bool> given_;
};

}  // namespace asmkit
