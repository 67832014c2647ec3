#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "isa/core0/codec.hpp"
#include "object/image.hpp"

namespace asmkit::core0 {

/// Splits an image into instructions, and names the addresses that they refer to.
class Analysis {
 public:
  explicit Analysis(const Image& image);

  struct Label {
    std::string name;
    /// Its address in data memory, if the printed source must keep that too.
    std::optional<Address> data;
  };

  /// Nothing for an octet that is shown as data.
  [[nodiscard]] std::optional<Instruction> instruction_at(Address address) const;
  /// The memory whose address the push at `address` seems to be, judging by the next instruction.
  [[nodiscard]] std::optional<Memory> pushed_address(Address address, const Instruction& push) const;
  /// Null if there is no label.
  [[nodiscard]] const std::string* name_of(Memory memory, std::int64_t address) const;

  /// By program address. Their data addresses never go down.
  std::multimap<Address, Label> program_labels;
  /// Labels whose program address does not matter.
  std::map<Address, std::string> data_labels;
  /// The name and the words of each `%reserve`, in order of address.
  std::vector<std::pair<std::string, Extent>> reservations;

 private:
  void trace(std::vector<Address> roots);
  void sweep();
  [[nodiscard]] bool starts_at_fill(Address address) const;
  /// Marks the octets at `address` as an instruction, unless they overlap one that is already marked.
  std::optional<Instruction> claim(Address address);
  void adopt_symbols();
  void name_reservations();
  void name_target(Memory memory, std::int64_t address);
  std::string unique_name(const std::string& wanted);

  const Image& image_;
  /// For each octet: an instruction begins there; it is part of an instruction.
  std::vector<bool> starts_;
  std::vector<bool> covered_;
  PerMemory<std::map<Address, std::string>> names_;
  std::map<std::string, std::size_t> times_used_;
};

/// A run of equal cells at least this long is written as a fill.
inline constexpr std::size_t shortest_fill = 16;

}  // namespace asmkit::core0
