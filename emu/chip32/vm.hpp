#pragma once

#include <bitset>
#include <set>

#include "emu/chip32/journal.hpp"
#include "emu/chip32/pocket.hpp"
#include "emu/single_core.hpp"
#include "isa/chip32/codec.hpp"

namespace asmkit::chip32 {

/// The Chip32 virtual machine, which runs a core's loader on an Analogue Pocket. It has 16 registers and 8
/// KiB of RAM. It reads files from data slots, and writes to the FPGA through the bridge: pocket.hpp models
/// both.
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
  [[nodiscard]] std::size_t word_octets() const override { return sizeof(std::uint32_t); }
  [[nodiscard]] std::span<const RegisterName> register_names() const override;
  [[nodiscard]] std::span<const std::string_view> view_names() const override;
  [[nodiscard]] state::Value view(CoreIndex core, std::string_view name) const override;
  [[nodiscard]] state::Value operands(CoreIndex core) const override;
  [[nodiscard]] state::Record final_state() const override;
  [[nodiscard]] std::vector<Output> files_written() const override;

  void write_register(CoreIndex core, std::string_view name, std::int64_t value) override;
  void write_cell(CoreIndex core, Memory memory, Address address, std::uint64_t value) override;
  void push_operand(CoreIndex core, std::uint64_t value) override;
  void jump_to(CoreIndex core, Address address) override;
  void begin_call(CoreIndex core, Address address) override;

 private:
  static constexpr std::size_t stack_entries = 16;
  /// The command of `host` that says that loading is done.
  static constexpr std::uint32_t start_command = 0x4002;
  /// Those that hold the core in reset, and release it.
  static constexpr std::uint32_t hold_command = 0x4000;
  static constexpr std::uint32_t release_command = 0x4001;
  /// What `err` reports. The Pocket's own codes are not published, so these are our choice.
  enum class Fault : std::uint8_t { Undefined = 1, StackFull, StackEmpty, DivisionByZero, FileOpen, NoFile };
  struct StackEntry {
    std::uint32_t value;
    bool is_call;
  };
  struct OpenFile {
    std::uint32_t slot = 0;
    std::shared_ptr<const std::string> content;
    std::size_t position = 0;
  };
  struct LogField {
    std::string_view name;
    std::uint64_t number;
  };
  /// Something that the loader did to the world outside it.
  struct LogEntry {
    std::string_view operation;
    std::vector<LogField> fields;
    /// Whether it worked, if it can fail.
    std::optional<bool> ok{};
  };

  // vm.cpp
  void begin_run(std::uint32_t slot);
  [[nodiscard]] std::optional<Instruction> fetch(Address address) const;
  [[nodiscard]] std::uint8_t ram(std::uint32_t address) const { return ram_[address % ram_octets]; }
  void store(std::uint32_t address, std::uint8_t octet);
  [[nodiscard]] bool is_taken(const Instruction& instruction) const;
  /// The fault that it would raise. This is asked before it runs, so that a faulting instruction has no
  /// effect.
  [[nodiscard]] std::optional<Fault> fault_of(const Instruction& instruction) const;
  void operate(const Instruction& instruction);
  void shift(Id id, std::uint32_t& x, std::uint32_t count);
  void compare_strings(std::uint32_t x, std::uint32_t y);
  std::uint32_t pop();

  // services.cpp
  void serve(const Instruction& instruction);
  void use_slot(Id id, std::uint32_t slot_id, std::uint32_t& y);
  void open_slot(std::uint32_t slot_id, const DataSlot& slot);
  void load_slot(std::uint32_t slot_id, DataSlot& slot);
  void use_file(Id id, std::uint32_t x, std::uint32_t y);
  void fill(Id id, std::uint32_t address, std::uint32_t y);
  void print(std::string_view text);
  void show_message();
  void exit(int status);
  void log(LogEntry entry);

  // advice.cpp
  /// Whether to warn: true once for each `subject`, if that warning is on.
  bool is_news(Warning warning, std::uint64_t subject);
  void warn_at(std::uint32_t address, Warning warning, std::string text, std::string hint,
               Severity severity = Severity::Warning);
  void warn_in_json(SourceRange place, Warning warning, std::string text, std::string hint);
  void tell(Notice notice);
  void check_slots();
  void check_fetch(std::uint32_t size);
  void check_read(std::uint32_t start, std::uint32_t size);
  void check_load(const Instruction& load, std::uint32_t address);
  void check_success();
  [[nodiscard]] bool was_passed_over(const DataSlot& slot) const;
  [[nodiscard]] bool has_code_to_load(std::uint32_t slot_id) const;
  [[nodiscard]] std::string cause_of(Fault fault) const;
  void explain_fault(Fault fault);
  void explain_failed_open(std::uint32_t slot_id, const DataSlot& slot);

  // views.cpp
  [[nodiscard]] std::string run_summary() const;
  [[nodiscard]] state::Record registers_record() const;
  [[nodiscard]] state::List stack_rows() const;
  [[nodiscard]] state::List slot_rows() const;
  [[nodiscard]] state::List log_rows() const;
  [[nodiscard]] state::Cells bridge_words(std::size_t most) const;

  const Image* image_;
  Console* console_;
  Pocket pocket_;
  Bridge bridge_;
  /// The FPGA configuration that `core` last loaded.
  std::optional<std::uint32_t> bitstream_;
  /// Whether `host` has told that bitstream that loading is done.
  bool core_started_ = false;
  /// Whether `host` has put it in reset, and not yet released it.
  bool core_held_ = false;
  std::size_t reloads_done_ = 0;

  std::array<std::uint8_t, ram_octets> ram_{};
  /// The octets of RAM that the image or this run has set.
  std::bitset<ram_octets> written_;
  std::array<std::uint32_t, 16> r_{};
  std::uint32_t pc_ = 0;
  /// The instruction before this one. Nothing at the start of a run.
  std::optional<std::uint32_t> previous_pc_;
  bool zero_ = false;
  bool carry_ = false;
  std::vector<StackEntry> stack_;
  /// Its code and address.
  std::pair<std::uint32_t, std::uint32_t> last_fault_{};
  /// What `rset` gave, for `rfill`.
  std::uint32_t fill_parameters_ = 0;
  std::optional<OpenFile> file_;
  /// The menu items that `uivisible` has hidden.
  std::set<std::uint32_t> hidden_items_;
  /// The line that is being printed.
  std::string message_;

  std::uint64_t octets_sent_ = 0;
  std::vector<std::string> messages_;
  std::vector<LogEntry> log_;
  /// How many entries came after the log was full.
  std::uint64_t unlogged_ = 0;
  Journal journal_;

  std::function<void(const Notice&)> on_notice_;
  WarningPolicy warnings_;
  /// For each warning, the instructions or slots that it has been given for.
  std::map<Warning, std::set<std::uint64_t>> warned_;
};

}  // namespace asmkit::chip32
