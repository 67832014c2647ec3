#include "dis/tml/sweep.hpp"

#include <algorithm>
#include <utility>

#include "isa/tml/predefined.hpp"

// An instruction has one to several words. Tables of addresses and unknown words may look like instructions,
// and swallow the real ones that follow. A jump's target is certain to begin an instruction, so the blocks
// are read several times, each time with the help of the targets and tables that the last reading found.

namespace asmkit::tml {
namespace {

constexpr std::size_t function_entries = 10;
/// The drives differ, so this is only a bound: a table ends at the first word that is no address.
constexpr std::size_t most_interrupt_entries = 16;

class Sweeper {
 public:
  Sweeper(const Image& image, Generation generation)
      : image_(image), generation_(generation), in_image_(image.cells(Memory::Program)) {
    for (const Extent& block : image.blocks)
      std::fill_n(in_image_.begin() + static_cast<std::ptrdiff_t>(block.start), block.size, true);
    for (const ImageSymbol& symbol : image.debug.symbols) {
      if (symbol.memory == Memory::Program) labels_.insert(symbol.address.program);
    }
  }

  Sweep run() {
    constexpr int readings = 3;
    for (int reading = 0; reading < readings; ++reading) {
      starts_ = std::exchange(result_, {}).targets;
      tables_ = std::exchange(found_tables_, {});
      starts_.insert(labels_.begin(), labels_.end());
      for (const ImageLine& line : image_.debug.lines.program) {
        if (line.is_code()) starts_.insert(line.extent.start);
      }
      for (const Extent& block : image_.blocks) read(block);
    }
    return std::move(result_);
  }

 private:
  [[nodiscard]] Word word(Address at) const { return static_cast<Word>(image_.cell(Memory::Program, at)); }
  [[nodiscard]] bool in_image(Address at) const { return at < in_image_.size() && in_image_[at]; }

  void read(const Extent& block) {
    bool in_step = true;  // `at` is known to begin an instruction
    for (Address at = block.start; at < block.end();) {
      if (const Address entries = entries_at(at, block.end(), in_step); entries > 0) {
        for (const Address end = at + entries; at < end; ++at) add_entry(at);
        in_step = false;
        continue;
      }
      const ImageLine* line = image_.debug.line_at(Memory::Program, at);
      in_step = line != nullptr ? line->is_code() : in_step || starts_.contains(at);
      // Otherwise what is decoded here must not run over the next place that is.
      const auto next = starts_.upper_bound(at);
      const Address end = in_step || next == starts_.end() ? block.end() : std::min(*next, block.end());
      const Piece& piece = result_.pieces[at] = piece_at(at, end);
      if (piece.instruction) note_targets(*piece.instruction);
      in_step = in_step && (piece.instruction ? piece.instruction->form->falls_through() : piece.size > 1);
      at += piece.size;
    }
  }

  [[nodiscard]] Piece piece_at(Address at, Address end) const {
    const auto instruction =
        decode(ByteView(image_.octets.program).subspan(2 * at, 2 * (end - at)), generation_);
    if (instruction) return {instruction->form->size(), instruction};
    return {std::min<Address>(length_of(word(at), generation_).value_or(1), end - at)};
  }

  void note_targets(const Instruction& instruction) {
    if (instruction.form->has('t')) result_.targets.insert(instruction['t']);
    if (const std::size_t entries = entries_of_table_set_by(instruction); entries > 0) {
      result_.targets.insert(instruction['i']);
      found_tables_[instruction['i']] = entries;
    }
  }

  void add_entry(Address at) {
    result_.pieces[at].is_entry = true;
    if (word(at) != 0) result_.targets.insert(word(at));
  }

  /// The length of the table of addresses that begins at `at`; 0 if there is none.
  [[nodiscard]] Address entries_at(Address at, Address end, bool in_step) const {
    if (const ImageLine* line = image_.debug.line_at(Memory::Program, at))
      return !line->is_code() && (word(at) == 0 || labels_.contains(word(at))) ? 1 : 0;
    const auto table = tables_.find(at);
    if (table != tables_.end()) return count_addresses(at, std::min(end, at + table->second));
    // A function table that nothing names: ten addresses where no instruction runs into them.
    const bool could_be_table = !in_step && !starts_.contains(at) && in_image(word(at)) &&
                                count_addresses(at, std::min(end, at + function_entries)) == function_entries;
    return could_be_table ? function_entries : 0;
  }

  [[nodiscard]] Address count_addresses(Address start, Address end) const {
    Address at = start;
    while (at < end && (word(at) == 0 || in_image(word(at)))) ++at;
    return at - start;
  }

  const Image& image_;
  Generation generation_;
  std::vector<bool> in_image_;
  std::set<Address> labels_;
  /// What the last reading and the debug information tell: where something begins, and each table's length.
  std::set<Address> starts_;
  std::map<Address, Address> tables_;
  std::map<Address, Address> found_tables_;
  Sweep result_;
};

}  // namespace

Sweep sweep(const Image& image, Generation generation) { return Sweeper(image, generation).run(); }

std::size_t entries_of_table_set_by(const Instruction& instruction) {
  const Form& form = *instruction.form;
  if (form.id != Id::Set || form.wide || !form.has('i')) return 0;
  if (instruction['d'] == address_of_predefined("FunctionTable_pointer")) return function_entries;
  return instruction['d'] == address_of_predefined("INTTABLE") ? most_interrupt_entries : 0;
}

}  // namespace asmkit::tml
