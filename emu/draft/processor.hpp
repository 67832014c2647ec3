#pragma once

#include "emu/core0/core.hpp"
#include "emu/single_core.hpp"
#include "isa/draft/table.hpp"

namespace asmkit::draft {

/// One core of core0's first draft. The dstack, the conveyor and the buses work as on core0. Unlike there, a
/// call saves the data counters, and there is a tstack for temporary words.
class Processor final : public SingleCore<Processor> {
 public:
  Processor(const Image& image, Console& console);
  Event execute();

  [[nodiscard]] std::optional<Address> pc(CoreIndex /*core*/) const override { return pc_; }
  [[nodiscard]] std::vector<Address> call_sites(CoreIndex core) const override;
  [[nodiscard]] std::vector<StackUse> stack_use(CoreIndex core) const override;
  [[nodiscard]] Disassembled instruction_at(CoreIndex core, Address address) const override;
  [[nodiscard]] std::optional<std::uint64_t> cell(CoreIndex core, Memory memory,
                                                  Address address) const override;
  [[nodiscard]] std::optional<std::int64_t> read_register(CoreIndex core,
                                                          std::string_view name) const override;
  [[nodiscard]] std::size_t word_octets() const override { return sizeof(Word); }
  [[nodiscard]] std::span<const RegisterName> register_names() const override;
  [[nodiscard]] std::span<const std::string_view> view_names() const override;
  [[nodiscard]] state::Value view(CoreIndex core, std::string_view name) const override;
  [[nodiscard]] state::Value operands(CoreIndex core) const override;
  [[nodiscard]] state::Record final_state() const override;
  [[nodiscard]] StackTop stack_top(CoreIndex /*core*/) const override {
    return {dstack_.depth, dstack_.empty() ? 0 : top()};
  }

  void write_register(CoreIndex core, std::string_view name, std::int64_t value) override;
  void write_cell(CoreIndex core, Memory memory, Address address, std::uint64_t value) override;
  void push_operand(CoreIndex core, std::uint64_t value) override;
  std::uint64_t pop_operand(CoreIndex core) override;
  void jump_to(CoreIndex core, Address address) override;
  void begin_call(CoreIndex core, Address address) override;

 private:
  using Word = std::uint32_t;
  static constexpr std::size_t tstack_limit = 64;
  struct Counter {
    Word address = 0;
    bool backwards = false;
  };
  struct Frame {
    Word return_to = 0;
    std::array<Counter, 4> dc{};
    std::size_t tstack_depth = 0;
    bool interrupt = false;
  };
  struct Loop {
    Word first = 0;
    Word end = 0;
    Word count = 0;
    Word index = 0;
    /// Each turn begins with dc0 here, so that it reads the same immediates again.
    Word dc0 = 0;
  };

  [[nodiscard]] Word top(std::size_t below = 0) const { return dstack_.top(below); }
  Word& memory(Word address);
  void move(Counter& counter, Word address) const { counter.address = address & mask_.data; }
  core0::Conveyor& conveyor() { return conveyors_[in_handler_ ? 1 : 0]; }
  [[nodiscard]] const core0::Conveyor& conveyor() const { return conveyors_[in_handler_ ? 1 : 0]; }
  void push_frame(Word return_to, bool interrupt);
  /// Puts the console's next octet on the conveyor, and then the console's bus number.
  void receive_input();
  void check_stacks(const Row& row, std::uint8_t digit) const;
  /// Runs an instruction that can jump. Returns where it goes, if it does.
  std::optional<Word> transfer(const Row& row);
  Word calculate(const Row& row, Word a, Word b);
  Word sum(Word a, Word b, bool carry_in);
  void multiply_or_divide(Id id, Word a, Word b);
  /// Runs any other instruction. Returns the dstack's new top, if it leaves a word.
  Word operate(const Row& row, std::uint8_t digit);
  Word use_buses(Id id);
  void send(Word word);
  void stop_if_at_end();

  const Image* image_;
  Console* console_;
  PerMemory<Word> mask_;
  Address fitted_words_ = 0;
  std::vector<Word> data_;
  Word pc_ = 0;
  bool carry_ = false;
  bool overflow_ = false;
  bool in_handler_ = false;
  core0::Stack<Word, core0::dstack_limit> dstack_;
  core0::Stack<Word, tstack_limit> tstack_;
  core0::Stack<Frame, core0::cstack_limit> cstack_;
  core0::Stack<Loop, core0::lstack_limit> lstack_;
  std::array<Counter, 4> dc_{};
  /// For the main program, and for its interrupt handler.
  std::array<core0::Conveyor, 2> conveyors_{};
  core0::BusMask selected_ = 0;
  /// Only the console ever sends, so only its interrupt is kept.
  bool console_enabled_ = false;
  Word console_handler_ = 0;
  std::uint64_t octets_taken_ = 0;
  std::uint64_t octets_sent_ = 0;
};

}  // namespace asmkit::draft
