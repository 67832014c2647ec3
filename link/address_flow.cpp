#include "link/address_flow.hpp"

#include <algorithm>
#include <set>
#include <utility>

// Finds out what becomes of each address that a program uses as a value. It runs every straight stretch of
// code on a model of the stack, whose words are numbers, labels plus constants, or unknown. An address that
// leaves the stretch is "passed on", and reliance.cpp then assumes the worst of it. So a way of using
// addresses that is not understood here costs some saving, and no more.

namespace asmkit::linking {
namespace {

constexpr Rule label_arithmetic{"it lies between two labels of an expression"};
constexpr Rule label_offset{"it lies between a label and an address worked out from it"};
constexpr Rule measured{.reason = "the distance between two labels is measured", .allows_growth = true};
constexpr Rule encoded_address{
    .reason = "an expression takes an address apart", .keeps_sections = false, .allows_growth = true};
constexpr Rule passed_together{.reason = "it lies between two addresses that are passed on together",
                               .allows_growth = true};
constexpr Rule numeric_address{"it comes before an address that is given as a number"};
constexpr Rule patched{"the program stores to it or sends it"};
constexpr Rule bare_opcode{"an opcode without its operand takes it as one"};
constexpr Rule unreadable_branch{"a branch is patched or encoded by hand"};

/// A word on the model of the stack.
struct StackWord {
  enum class Kind : std::uint8_t {
    /// It was there before this stretch of code.
    Unknown,
    Number,
    Label,
    Loaded,
    Sum,
    Calculated
  };
  Kind kind = Kind::Unknown;
  /// A number or an address. For the other kinds, the constant that has been added since.
  Address value = 0;
  /// For a label: which, and where it was pushed.
  LabelValue origin{};
  /// For a loaded word: its address in data memory, if that is known.
  std::optional<Address> cell{};

  [[nodiscard]] bool known() const { return kind == Kind::Number || kind == Kind::Label; }
};
using WordKind = StackWord::Kind;

bool is_negative(Address value) { return value >= all_addresses; }

class AddressFollower {
 public:
  /// `patches` are the program addresses that are stored to, so that an operand there is not what it seems.
  AddressFollower(const Context& context, ExtentSet patches)
      : context_(context),
        patches_(std::move(patches)),
        data_mask_(context.address_mask(Memory::Data)),
        data_end_(context.end_of(Memory::Data)) {}

  void follow(std::span<const LaidInstruction> instructions) {
    for (const InputSection* section : context_.order) read_expressions(*section);
    std::ranges::sort(flow.references, {},
                      [](const Reference& each) { return std::pair(each.target, each.from); });
    for (const Reference& reference : flow.references) flow.targets.push_back(reference.target);
    Address next = 0;
    for (const LaidInstruction& instruction : instructions) {
      if (instruction.address != next || std::ranges::binary_search(flow.targets, instruction.address))
        end_stretch();
      step(instruction);
      if (!instruction.facts.falls_through || instruction.facts.use == AddressUse::Jump) end_stretch();
      next = instruction.after();
    }
    end_stretch();
    follow_through_memory();
  }

  AddressFlow flow;
  /// The stores to program addresses that are known.
  std::vector<Extent> stores;

 private:
  void rely(const Rule& rule, Memory memory, Address one_end, Address other_end, bool uses_last) {
    // An address below zero wraps to the top of memory, so it may be anywhere.
    if (is_negative(one_end) || is_negative(other_end)) return rely_on_everything(rule, memory);
    const auto [first, last] = std::minmax(one_end, other_end);
    if (first != last || uses_last) flow.reliances.push_back({rule, cause_, memory, first, last, uses_last});
  }

  void rely_on_everything(const Rule& rule, Memory memory) {
    flow.reliances.push_back({rule, cause_, memory, 0, all_addresses, false});
  }

  void read_expressions(const InputSection& section) {
    for (const Memory memory : all_memories) {
      const Chunk& chunk = section.stored->chunks[memory];
      for (const Fixup& fixup : chunk.fixups) {
        cause_ = {&section, fixup.location};
        read_expression(fixup.value, memory == Memory::Program
                                         ? section.placement.program.address_of(fixup.offset)
                                         : all_addresses);
        const bool is_operand = context_.isa.relax != nullptr && context_.isa.field(fixup.field).position > 0;
        if (!is_operand) settle(word_for(fixup.value), Fate::PassedOn);
      }
      for (const Gap& gap : chunk.gaps) {
        cause_ = {&section, gap.location};
        rely_between_labels(measured, gap.amount.terms);
        if (gap.fill.known()) continue;
        read_expression(gap.fill.terms, all_addresses);
        settle(word_for(gap.fill.terms), Fate::PassedOn);
      }
    }
  }

  void read_expression(TermRange range, Address from) {
    cause_.section->input->for_each_label(range, [&](const Definition& label, Memory memory) {
      if (memory == Memory::Program) flow.references.push_back({label.address(memory), from});
    });
    rely_between_labels(label_arithmetic, range);
  }

  void rely_between_labels(const Rule& rule, TermRange range) {
    PerMemory<std::optional<Address>> previous;
    cause_.section->input->for_each_label(range, [&](const Definition& label, Memory memory) {
      if (previous[memory]) rely(rule, memory, *previous[memory], label.address(memory), false);
      previous[memory] = label.address(memory);
    });
  }

  StackWord word_for(TermRange range) {
    const InputObject& input = *cause_.section->input;
    const Evaluated result = input.evaluate(range);
    if (!result.ok()) return {};
    const std::optional<Memory> addressed = input.memory_addressed_by(range);
    StackWord word{WordKind::Number, static_cast<Address>(result.value)};
    std::vector<LabelValue> others;
    input.for_each_label(range, [&](const Definition& label, Memory memory) {
      const LabelValue value{&label, memory, Fate::PassedOn, cause_};
      if (memory == addressed && word.kind == WordKind::Number) {
        word = {WordKind::Label, word.value, value};
      } else {
        others.push_back(value);
      }
    });
    // The program can put `{.x >> 8}` and `{.x & 255}` together again, out of our sight.
    flow.values.insert(flow.values.end(), others.begin(), others.end());
    if (!addressed && others.size() == 1 && others[0].memory == Memory::Program)
      rely(encoded_address, Memory::Program, 0, others[0].label->address(Memory::Program), false);
    return word;
  }

  /// Records what became of a word, if it is a label's address.
  void settle(const StackWord& word, Fate fate) {
    if (word.kind != WordKind::Label) return;
    flow.values.push_back({word.origin.label, word.origin.memory, fate, word.origin.cause});
    rely_on_offset(word, true);
  }

  void rely_on_offset(const StackWord& word, bool uses_last) {
    const Address label = word.origin.label->address(word.origin.memory);
    if (word.value != label) rely(label_offset, word.origin.memory, label, word.value, uses_last);
  }

  void end_stretch() {
    PerMemory<std::optional<Address>> previous;
    for (const StackWord& word : stack_) {
      settle(word, Fate::PassedOn);
      if (word.kind != WordKind::Label) continue;
      const Memory memory = word.origin.memory;
      if (previous[memory]) rely(passed_together, memory, *previous[memory], word.value, false);
      previous[memory] = word.value;
    }
    stack_.clear();
    loading_.reset();
  }

  StackWord pop() {
    if (stack_.empty()) return {};
    const StackWord word = stack_.back();
    stack_.pop_back();
    return word;
  }

  StackWord operand_of(const LaidInstruction& instruction) {
    const InstructionFacts& facts = instruction.facts;
    const Field& field = context_.isa.field(*facts.operand);
    const bool is_patched = patches_.overlaps({instruction.address, facts.size});
    if (!instruction.whole()) {
      rely(bare_opcode, Memory::Program, instruction.address, instruction.after(), facts.falls_through);
    }
    StackWord word;
    if (instruction.fixup != nullptr) {
      word = word_for(instruction.fixup->value);
    } else if (instruction.code().size() >= facts.size) {
      word = {WordKind::Number, static_cast<Address>(field.load(instruction.code(), instruction.address))};
    }
    if (instruction.whole() && !is_patched) return word;
    if (field.relative_to) rely_on_everything(unreadable_branch, Memory::Program);
    if (word.kind == WordKind::Number && (facts.use != AddressUse::None))
      rely(numeric_address, Memory::Program, 0, word.value, true);
    settle(word, Fate::PassedOn);
    return {};
  }

  void step(const LaidInstruction& instruction) {
    const InstructionFacts& facts = instruction.facts;
    const OpcodeRules& rules = context_.opcode_rules[instruction.code()[0]];
    cause_ = {instruction.section, instruction.line->location};
    // An instruction whose opcode is overwritten may run on into the next.
    if (patches_.overlaps({instruction.address, 1}))
      rely(patched, Memory::Program, instruction.address, instruction.after(), true);
    const std::optional<Address> loading = std::exchange(loading_, std::nullopt);
    const StackWord operand = facts.operand ? operand_of(instruction) : StackWord{WordKind::Number};
    if (facts.pushes_operand) return stack_.push_back(operand);
    if (facts.sum != Sum::None) return stack_.push_back(add_or_subtract(facts.sum, operand));
    if (rules.action == StackAction::Copy || rules.action == StackAction::Rotate) return shuffle(rules);

    // A step upwards is a walk, which the label that the pointer was set to accounts for.
    if (rules.pointer == PointerUse::Offset ||
        (rules.pointer == PointerUse::Step && is_negative(operand.value)))
      reach_from_pointer(operand.value);
    std::size_t takes = rules.takes;
    if (facts.use != AddressUse::None) {
      if (!facts.operand) --takes;
      use_program_address(facts.operand ? operand : pop(), facts);
    } else if (rules.action != StackAction::Compute && takes > 0) {
      --takes;
      use_data_address(pop(), rules.action);
    }
    const bool calculates = rules.action == StackAction::Compute && rules.leaves > 0;
    if (facts.use == AddressUse::None) settle(operand, calculates ? Fate::Calculated : Fate::Indexed);
    const bool compares = facts.use == AddressUse::Jump && takes == 2;
    for (; takes > 0; --takes)
      settle(pop(), calculates ? Fate::Calculated : (compares ? Fate::Compared : Fate::PassedOn));
    const StackWord result =
        calculates ? StackWord{WordKind::Calculated} : StackWord{.kind = WordKind::Loaded, .cell = loading};
    stack_.insert(stack_.end(), rules.leaves, result);
  }

  void shuffle(const OpcodeRules& rules) {
    if (stack_.size() < rules.takes) stack_.insert(stack_.begin(), rules.takes - stack_.size(), StackWord{});
    const auto deepest = stack_.end() - rules.takes;
    const StackWord word = *deepest;
    if (rules.action == StackAction::Rotate) stack_.erase(deepest);
    stack_.push_back(word);
  }

  StackWord add_or_subtract(Sum sum, const StackWord& operand) {
    StackWord right = operand;
    if (sum == Sum::Increment || sum == Sum::Decrement) right = {WordKind::Number, 1};
    if (sum == Sum::Add || sum == Sum::Subtract) right = pop();
    StackWord left = pop();
    const bool subtracts = sum == Sum::Subtract || sum == Sum::Decrement;
    if (!subtracts && left.kind == WordKind::Number) std::swap(left, right);
    // Counting down by one is too common to suspect, and leads to no other entry of a table.
    const bool lowers = right.kind == WordKind::Number
                            ? is_negative((subtracts ? 0 - right.value : right.value) + 1)
                            : subtracts;
    if (lowers && !left.known() && !in_library()) flow.lowers_unknown_word = true;
    if (right.kind == WordKind::Number) {
      left.value += subtracts ? 0 - right.value : right.value;
      return left;
    }
    if (subtracts && left.kind == WordKind::Label && right.kind == WordKind::Label &&
        left.origin.memory == right.origin.memory) {
      rely(measured, left.origin.memory, left.value, right.value, false);
      rely_on_offset(left, false);
      rely_on_offset(right, false);
      return {WordKind::Number, left.value - right.value};
    }
    for (const StackWord& word : {left, right}) settle(word, subtracts ? Fate::Calculated : Fate::Indexed);
    return {subtracts ? WordKind::Calculated : WordKind::Sum};
  }

  /// The standard library is here whether it is used or not, and stays within what it is given.
  [[nodiscard]] bool in_library() const { return context_.isa.library.owns(cause_.section->stored->name); }

  void reach_from_pointer(Address offset) {
    if (offset != 0 && !in_library()) extend_reach(Memory::Data, offset, 1);
  }

  void use_data_address(const StackWord& address, StackAction action) {
    const bool walks = action != StackAction::Load && action != StackAction::Store;
    const bool is_data_label = address.kind == WordKind::Label && address.origin.memory == Memory::Data;
    settle(address, walks || !is_data_label ? Fate::Indexed : Fate::Followed);
    const bool is_pointer = address.kind == WordKind::Unknown || address.kind == WordKind::Loaded;
    if (is_pointer) reach_from_pointer(address.value);
    if (!address.known()) return;
    // A stream's length lies under its address.
    if (action == StackAction::Stream && !stack_.empty() && stack_.back().kind == WordKind::Number &&
        !is_negative(stack_.back().value))
      rely(label_offset, Memory::Data, address.value, address.value + stack_.back().value, false);
    const Address cell = address.value & data_mask_;
    // Beyond the image there is only free memory, which no section can take away.
    if (!is_data_label && cell < data_end_) rely(numeric_address, Memory::Data, 0, cell, true);
    if (action == StackAction::Load) loading_ = cell;
    if (action == StackAction::Store)
      stored_.push_back({cell, stack_.empty() ? StackWord{} : stack_.back(), cause_});
  }

  void use_program_address(const StackWord& address, const InstructionFacts& facts) {
    const bool is_store = facts.use == AddressUse::Store;
    const Address octets = is_store ? octets_stored(facts) : 0;
    if (!address.known()) {
      flow.unknown_uses.push_back(cause_);
      return is_store ? store_to_unknown(address, octets) : jump_to_unknown(address);
    }
    if (address.kind == WordKind::Number || address.origin.memory != Memory::Program) {
      rely(numeric_address, Memory::Program, 0, address.value, true);
    }
    if (address.kind == WordKind::Label) {
      // A label that is the operand of a jump is no value.
      if (facts.operand) {
        rely_on_offset(address, true);
      } else {
        settle(address, Fate::Followed);
      }
    }
    if (!is_store || is_negative(address.value)) return;
    stores.push_back({address.value, std::min(octets, all_addresses - address.value)});
    flow.reliances.push_back({patched, cause_, Memory::Program, address.value, stores.back().end(), false});
    if (facts.stored_octets == 0) stores.pop_back();  // it only reads them
  }

  /// The address has been taken off the stack.
  [[nodiscard]] Address octets_stored(const InstructionFacts& facts) const {
    if (facts.stored_octets > 0) return facts.stored_octets;
    const Address word_octets = context_.isa.cell_octets(Memory::Data);
    const bool counted = !stack_.empty() && stack_.back().kind == WordKind::Number &&
                         stack_.back().value < all_addresses / word_octets;
    return counted ? stack_.back().value * word_octets : all_addresses;
  }

  void raise_doubt(Doubt doubt) { flow.doubt = std::max(flow.doubt, doubt); }

  void jump_to_unknown(const StackWord& address) {
    if (address.kind == WordKind::Calculated || is_negative(address.value))
      return raise_doubt(Doubt::AnyCalculation);
    if (address.kind == WordKind::Sum || address.value != 0) return raise_doubt(Doubt::Sum);
    raise_doubt(address.kind == WordKind::Loaded ? Doubt::Loaded : Doubt::MayBeSum);
    if (address.cell) cells_jumped_through_.insert(*address.cell);
  }

  void store_to_unknown(const StackWord& address, Address octets) {
    if (address.kind == WordKind::Sum || address.kind == WordKind::Calculated)
      return jump_to_unknown(address);
    raise_doubt(Doubt::Loaded);
    extend_reach(Memory::Program, address.value, octets);
  }

  void extend_reach(Memory memory, Address offset, Address cells) {
    const bool backwards = is_negative(offset);
    Address& before = flow.reach_before[memory];
    Address& after = flow.reach_after[memory];
    if (backwards) before = std::max(before, std::min(0 - offset, all_addresses));
    after = std::max(after, std::min((backwards ? 0 : offset) + cells, all_addresses));
  }

  /// What is stored in a named cell that a jump goes through is as good as jumped to.
  void follow_through_memory() {
    const std::set<Address> cells = cells_jumped_through_;
    for (const StoredWord& stored : stored_) {
      if (!cells.contains(stored.cell)) continue;
      cause_ = stored.cause;
      if (stored.word.kind == WordKind::Number)
        rely(numeric_address, Memory::Program, 0, stored.word.value, true);
      if (!stored.word.known()) jump_to_unknown(stored.word);
    }
  }

  struct StoredWord {
    Address cell;
    StackWord word;
    Cause cause;
  };

  const Context& context_;
  ExtentSet patches_;
  Address data_mask_;
  Address data_end_;
  /// The instruction or cell in hand.
  Cause cause_;
  std::vector<StackWord> stack_;
  /// The cell that the previous instruction began to load.
  std::optional<Address> loading_;
  std::vector<StoredWord> stored_;
  std::set<Address> cells_jumped_through_;
};

}  // namespace

AddressFlow follow_addresses(const Context& context, std::span<const LaidInstruction> instructions) {
  AddressFollower first(context, {});
  first.follow(instructions);
  if (first.stores.empty()) return std::move(first.flow);
  AddressFollower second(context, ExtentSet(first.stores));
  second.follow(instructions);
  // A patched operand holds its written value until the patch, so what the first run found holds as well.
  std::ranges::copy(first.flow.reliances, std::back_inserter(second.flow.reliances));
  return std::move(second.flow);
}

}  // namespace asmkit::linking
