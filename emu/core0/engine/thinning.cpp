#include "emu/core0/engine/thinning.hpp"

#include <algorithm>
#include <utility>

namespace asmkit::core0::ir {
namespace {

enum class Use : std::uint8_t { None, ByExits, OnPath };

class Thinner {
 public:
  explicit Thinner(Trace& trace)
      : trace_(trace),
        all_(std::exchange(trace.operations, {})),
        serves_(std::ranges::count(all_, Code::Serve, &Operation::code) > 0),
        uses_(all_.size()),
        numbers_(all_.size()) {}

  void thin_out() {
    find_uses();
    for (std::size_t index = 0; index < all_.size(); ++index) {
      if (uses_[index] != Use::OnPath) continue;
      numbers_[index] = trace_.operations.size();
      trace_.operations.push_back(renumbered(all_[index]));
    }
    for (Exit& exit : trace_.exits) complete(exit);
  }

 private:
  /// With two results as operands it would keep both alive until the exit, in place of one.
  [[nodiscard]] bool can_wait_for_exit(const Operation& operation) const {
    if (is_calculation(operation.code)) return !operation.a.is_result || !operation.b.is_result;
    if (operation.code == Code::Get) return operation.cell.area != Area::Host || !serves_;
    return operation.code == Code::Depth || operation.code == Code::Budget;
  }

  void note(const Value& value, Use use) {
    if (value.is_result) uses_[value.number] = std::max(uses_[value.number], use);
  }

  void find_uses() {
    for (const Exit& exit : trace_.exits)
      for_each_value(exit, [this](const Value& value) { note(value, Use::ByExits); });
    for (std::size_t index = all_.size(); index-- > 0;) {
      const Operation& operation = all_[index];
      if (has_effect(operation.code) || (uses_[index] == Use::ByExits && !can_wait_for_exit(operation)))
        uses_[index] = Use::OnPath;
      note(operation.a, uses_[index]);
      note(operation.b, uses_[index]);
    }
  }

  [[nodiscard]] Value renumbered(Value value) const {
    return value.is_result ? Value{numbers_[value.number], true} : value;
  }
  [[nodiscard]] Operation renumbered(Operation operation) const {
    operation.a = renumbered(operation.a);
    operation.b = renumbered(operation.b);
    return operation;
  }

  /// Gives an exit its own copies of the operations that were left to it.
  void complete(Exit& exit) {
    std::vector<Operation> own;
    std::vector<Word> copied;
    const auto provide = [&](const auto& self, const Value& value) -> void {
      if (!value.is_result || uses_[value.number] == Use::OnPath) return;
      if (std::ranges::count(copied, value.number) > 0) return;
      const Operation& operation = all_[value.number];
      self(self, operation.a);
      self(self, operation.b);
      copied.push_back(value.number);
      numbers_[value.number] = trace_.operations.size() + own.size();
      own.push_back(renumbered(operation));
    };
    for_each_value(exit, [&](Value& value) {
      provide(provide, value);
      value = renumbered(value);
    });
    exit.operations = std::move(own);
  }

  Trace& trace_;
  std::vector<Operation> all_;
  /// A service may change the emulator's variables, so they must be read in their turn.
  bool serves_;
  // By the index in `all_`.
  std::vector<Use> uses_;
  std::vector<Word> numbers_;
};

}  // namespace

void thin_out(Trace& trace) { Thinner(trace).thin_out(); }

}  // namespace asmkit::core0::ir
