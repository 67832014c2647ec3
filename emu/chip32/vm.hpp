#pragma once

#include <set>

#include "emu/chip32/pocket.hpp"
#include "emu/single_core.hpp"
#include "isa/chip32/codec.hpp"

namespace asmkit::chip32 {

class Vm final : public SingleCore<Vm> {
 public:
  Vm(const Image& image, Console& console, const MachineOptions& options);
  Event execute();

  [[nodiscard]] std::optional<Address> pc(CoreIndex /*core*/) const override { return pc_; }
  [[nodiscard]] std::vector<Address> call_sites(CoreIndex core) const override;
  [[nodiscard]] std::vector<StackUse> stack_use(CoreIndex /*core*/) const override {
    return {{"stack", stack_.size(), stack_entries}};
  }
  [[nodiscard]] Disassembled instruction_at(CoreIndex core, Address address) const override;
  [[nodiscard]] std::optional<std::uint64_t> cell(CoreIndex core, Memory memory,
                                                  Address address) const override;
  [[nodiscard]] std::optional<std::int64_t> read_register(CoreIndex core,
                                                          std::string_view name) const override;
  [[nodiscard]] std::string_view register_names() const override {
    return "r0 to r15, pc, z, c, depth, steps";
  }
  [[nodiscard]] std::span<const std::string_view> view_names() const override;
  [[nodiscard]] std::string view(CoreIndex core, std::string_view name) const override;
  [[nodiscard]] std::string operands(CoreIndex core) const override;
  [[nodiscard]] std::string state_json(StopKind kind) const override;
  [[nodiscard]] std::vector<Output> files_written() const override;

 private:
  static constexpr std::size_t stack_entries = 16;
  /// The codes are ours.
  enum class Fault : std::uint8_t { Undefined = 1, StackFull, StackEmpty, DivisionByZero, FileOpen, NoFile };
  struct Entry {
    std::uint32_t value;
    bool is_call;
  };
  struct OpenFile {
    std::shared_ptr<const std::string> content;
    std::size_t position = 0;
  };

  // vm.cpp
  void begin_run(std::uint32_t slot);
  [[nodiscard]] std::optional<Instruction> fetch(Address address) const;
  std::uint8_t& ram(std::uint32_t address) { return ram_[address % ram_octets]; }
  [[nodiscard]] bool is_taken(const Instruction& instruction) const;
  /// Asked first, so that a faulting instruction has no effect.
  [[nodiscard]] std::optional<Fault> fault_of(const Instruction& instruction) const;
  void operate(const Instruction& instruction);
  void shift(Id id, std::uint32_t& x, std::uint32_t count);
  void compare_strings(std::uint32_t x, std::uint32_t y);
  std::uint32_t pop();

  // services.cpp
  void serve(const Instruction& instruction);
  void use_slot(Id id, std::uint32_t slot_id, std::uint32_t& y);
  void use_file(Id id, std::uint32_t x, std::uint32_t y);
  void fill(Id id, std::uint32_t address, std::uint32_t y);
  void print(std::string_view text);
  void show_message();
  void exit(int status);
  /// `fields` is JSON.
  void log(std::string_view operation, const std::string& fields);

  const Image* image_;
  Console* console_;
  Pocket pocket_;
  Bridge bridge_;
  std::optional<std::uint32_t> bitstream_;
  std::size_t reloads_done_ = 0;

  std::array<std::uint8_t, ram_octets> ram_{};
  std::array<std::uint32_t, 16> r_{};
  std::uint32_t pc_ = 0;
  bool zero_ = false;
  bool carry_ = false;
  std::vector<Entry> stack_;
  std::pair<std::uint32_t, std::uint32_t> last_fault_{};
  std::uint32_t fill_parameters_ = 0;
  std::optional<OpenFile> file_;
  std::set<std::uint32_t> hidden_items_;
  std::string message_;

  std::uint64_t octets_sent_ = 0;
  std::vector<std::string> messages_;
  std::vector<std::string> log_;
  std::uint64_t unlogged_ = 0;
};

}  // namespace asmkit::chip32
