#pragma once

#include "emu/machine.hpp"

namespace asmkit {

/// Passes every question and change on to another machine. A derived class says how it runs.
class WrappedMachine : public Machine {
 public:
  explicit WrappedMachine(std::unique_ptr<Machine> inner) : inner_(std::move(inner)) {}
  WrappedMachine(const WrappedMachine& other) : Machine(other), inner_(other.inner_->clone()) {}
  WrappedMachine& operator=(const WrappedMachine&) = delete;
  ~WrappedMachine() override = default;

  [[nodiscard]] std::uint64_t steps() const override { return inner_->steps(); }
  [[nodiscard]] std::optional<Cycle> cycles() const override { return inner_->cycles(); }
  [[nodiscard]] std::size_t core_count() const override { return inner_->core_count(); }
  [[nodiscard]] std::optional<Address> pc(CoreIndex core) const override { return inner_->pc(core); }
  [[nodiscard]] std::optional<Address> image_address(CoreIndex core, Address address) const override {
    return inner_->image_address(core, address);
  }
  [[nodiscard]] std::size_t call_depth(CoreIndex core) const override { return inner_->call_depth(core); }
  [[nodiscard]] std::vector<Address> call_sites(CoreIndex core) const override {
    return inner_->call_sites(core);
  }
  [[nodiscard]] std::vector<StackUse> stack_use(CoreIndex core) const override {
    return inner_->stack_use(core);
  }
  [[nodiscard]] std::optional<std::uint64_t> cell(CoreIndex core, Memory memory,
                                                  Address address) const override {
    return inner_->cell(core, memory, address);
  }
  [[nodiscard]] std::size_t word_octets() const override { return inner_->word_octets(); }
  [[nodiscard]] std::span<const RegisterName> register_names() const override {
    return inner_->register_names();
  }
  [[nodiscard]] std::optional<std::int64_t> read_register(CoreIndex core,
                                                          std::string_view name) const override {
    return inner_->read_register(core, name);
  }
  [[nodiscard]] std::span<const std::string_view> view_names() const override { return inner_->view_names(); }
  [[nodiscard]] state::Value view(CoreIndex core, std::string_view name) const override {
    return inner_->view(core, name);
  }
  [[nodiscard]] state::Value operands(CoreIndex core) const override { return inner_->operands(core); }
  [[nodiscard]] state::Value summary(CoreIndex core) const override { return inner_->summary(core); }
  [[nodiscard]] state::Record final_state() const override { return inner_->final_state(); }
  [[nodiscard]] std::vector<std::uint64_t> operand_words(CoreIndex core) const override {
    return inner_->operand_words(core);
  }
  [[nodiscard]] StackTop stack_top(CoreIndex core) const override { return inner_->stack_top(core); }
  [[nodiscard]] std::size_t bus_count() const override { return inner_->bus_count(); }
  [[nodiscard]] bool can_be_interrupted(CoreIndex core, BusNumber bus) const override {
    return inner_->can_be_interrupted(core, bus);
  }
  [[nodiscard]] SentWords words_sent(BusNumber bus) const override { return inner_->words_sent(bus); }
  void listen_to_buses(const BusListener& listener) override { inner_->listen_to_buses(listener); }

  void write_register(CoreIndex core, std::string_view name, std::int64_t value) override {
    inner_->write_register(core, name, value);
  }
  void write_cell(CoreIndex core, Memory memory, Address address, std::uint64_t value) override {
    inner_->write_cell(core, memory, address, value);
  }
  void push_operand(CoreIndex core, std::uint64_t value) override { inner_->push_operand(core, value); }
  std::uint64_t pop_operand(CoreIndex core) override { return inner_->pop_operand(core); }
  void jump_to(CoreIndex core, Address address) override { inner_->jump_to(core, address); }
  void begin_call(CoreIndex core, Address address) override { inner_->begin_call(core, address); }
  void inject_word(BusNumber bus, std::uint64_t word) override { inner_->inject_word(bus, word); }

 protected:
  [[nodiscard]] Machine& inner() { return *inner_; }
  [[nodiscard]] const Machine& inner() const { return *inner_; }

 private:
  std::unique_ptr<Machine> inner_;
};

}  // namespace asmkit
