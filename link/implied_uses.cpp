#include "link/implied_uses.hpp"

#include <algorithm>

#include "link/instructions.hpp"

namespace asmkit::linking {
namespace {

class ImpliedUseFinder {
 public:
  explicit ImpliedUseFinder(const Context& context) {
    for (const Unit* unit : context.order)
      for_each_expression(*unit->section,
                          [&](TermRange range, Location /*at*/) { read_offset(*unit, range); });
    if (context.isa.relax != nullptr) instructions_ = list_instructions(context);
    for (std::size_t i = 0; i < instructions_.size(); ++i) read_instruction(i);
  }

  std::unordered_multimap<const Unit*, ImpliedUse> uses;

 private:
  /// Both ends count.
  void add(const Unit& user, Memory memory, Address one_end, Address other_end) {
    constexpr Address highest = ~Address{0} - 1;
    const auto [first, last] = std::minmax({std::min(one_end, highest), std::min(other_end, highest)});
    uses.emplace(&user, ImpliedUse{memory, {first, last - first + 1}});
  }

  /// A label plus a constant takes all between the two for granted.
  void read_offset(const Unit& user, TermRange range) {
    const Expression expression = user.input->object->expression(range);
    if (expression.size() < 2 || std::ranges::count(expression, Op::Symbol, &Term::op) != 1) return;
    const Term& label = *std::ranges::find(expression, Op::Symbol, &Term::op);
    const Definition& found = user.input->definition(label);
    const auto with_label_at = [&](Address address) {
      return static_cast<Address>(evaluate(expression, [address](const Term& /*term*/) {
                                    return Evaluated{static_cast<std::int64_t>(address), {}};
                                  }).value);
    };
    constexpr Address far = Address{1} << 40;
    if (found.unit == nullptr || with_label_at(far) - with_label_at(0) != far) return;
    const auto memory = static_cast<Memory>(label.memory);
    add(user, memory, found.address(memory), with_label_at(found.address(memory)));
  }

  void read_instruction(std::size_t index) {
    const LaidInstruction& holder = instructions_[index];
    if (!holder.whole()) {
      // It swallows what follows, a `return` too.
      return add(*holder.unit, Memory::Program, holder.address,
                 holder.after() - (holder.facts.falls_through ? 0 : 1));
    }
    if (const auto sum = label_sum(instructions_, index); sum && sum->result != sum->label)
      add(*holder.unit, Memory::Program, sum->label, sum->result);
    const bool hands_on = holder.facts.pushes_operand && index + 1 < instructions_.size() &&
                          !instructions_[index + 1].facts.operand;
    const InstructionFacts& user = instructions_[hands_on ? index + 1 : index].facts;
    if (user.use == AddressUse::None || !holder.facts.operand) return;
    const auto address = static_cast<Address>(holder.operand());
    if (!holder.names_program_label()) add(*holder.unit, Memory::Program, 0, address);
    if (user.stored_octets == 0) return;
    // An instruction whose opcode is overwritten may run on into the next.
    Address last = address + user.stored_octets - 1;
    const auto beyond = std::ranges::upper_bound(instructions_, last, {}, &LaidInstruction::address);
    if (beyond != instructions_.begin() && std::prev(beyond)->address >= address)
      last = std::max(last, std::prev(beyond)->after());
    add(*holder.unit, Memory::Program, address, last);
  }

  std::vector<LaidInstruction> instructions_;
};

}  // namespace

std::unordered_multimap<const Unit*, ImpliedUse> find_implied_uses(Context& context) {
  for (Unit* unit : context.order) unit->live = true;
  lay_out(context);
  ImpliedUseFinder finder(context);
  for (Unit* unit : context.order) unit->live = false;
  return std::move(finder.uses);
}

}  // namespace asmkit::linking
