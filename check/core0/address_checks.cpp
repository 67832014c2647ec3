#include "check/core0/address_checks.hpp"

#include <fmt/format.h>

#include <bitset>

#include "base/text.hpp"
#include "check/core0/label_checks.hpp"
#include "check/core0/word_origins.hpp"

namespace asmkit::core0::checking {
namespace {

class AddressChecks {
 public:
  AddressChecks(const Knowledge& knowledge, const Labels& labels)
      : knowledge_(knowledge),
        program_(knowledge.program),
        label_uses_(program_.image.debug.label_uses),
        labels_(labels),
        findings_(knowledge.findings) {}

  void run() {
    OriginTracer tracer(knowledge_, labels_);
    for (const Address routine : knowledge_.callees_first) {
      const std::vector<FlowNode>& nodes = knowledge_.graphs.at(routine).nodes;
      const auto before = tracer.trace(routine);
      routine_ = routine;
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (!before[i] || nodes[i].runs_unknown_code()) continue;
        if (nodes[i].code != nullptr) check_instruction(*nodes[i].code, *before[i]);
        if (nodes[i].code != nullptr) check_for_address_as_value(*nodes[i].code, *before[i]);
        if (nodes[i].callee) check_call(nodes[i], *before[i]);
      }
    }
    for (const DoubtfulWrite& write : doubtful_writes_) {
      if (is_swapped(write)) report(write);
    }
  }

 private:
  using Kind = WordOrigin::Kind;
  using Places = std::bitset<WordOrigins::places>;

  /// What is known of one routine's arguments.
  struct Arguments {
    /// It uses them as addresses in that memory.
    PerMemory<Places> used_in{};
    /// Some caller gives a number there; some caller gives what may be an address.
    Places given_number{};
    Places given_address{};
  };

  /// A `write` whose value is a label's data address, and whose address comes from no label.
  struct DoubtfulWrite {
    Address at = 0;
    Address routine = 0;
    WordOrigin value;
    WordOrigin address;
  };

  void check_instruction(const Code& code, const WordOrigins& origins) {
    const Opcode& info = code.info();
    const WordOrigin top = origins.dstack.top();
    const auto use_as = [&](Memory memory, WordOrigin word) { note_use(word, memory, code.address, {}); };
    // A counter can hold any number, so `set#` is no use yet.
    if (info.has(Trait::TakesDataAddress) && info.id != Id::SetCounter) use_as(Memory::Data, top);
    if (info.has(Trait::ReadsDc) && info.has(Trait::ReadsData | Trait::WritesData)) {
      const WordOrigin counter = origins.counters.top(info.digit);
      const bool adds_top = info.id == Id::Raread || info.id == Id::Rawrite;
      if (counter.kind == Kind::Number && !adds_top) reads_by_number_ = true;
      // A program address may be an index into a table that the counter points at.
      if (!adds_top || top.kind != Kind::Label) use_as(Memory::Data, counter);
    }
    if (info.has(Trait::TakesCodeAddress) ||
        (info.program != ProgramAccess::Untouched && info.operand == Operand::None))
      use_as(Memory::Program, top);
    if (info.id == Id::Sef) use_as(Memory::Program, origins.dstack.top(1));

    if (info.id == Id::Read && top.kind == Kind::Number) reads_by_number_ = true;
    if ((info.id == Id::Read || info.id == Id::SetCounter) && top.kind == Kind::Number && top.exact)
      numeric_addresses_.insert(top.index);
    const WordOrigin value = origins.dstack.top(1);
    if (info.id == Id::Write && value.kind == Kind::Label && label_uses_[value.index].named == Memory::Data &&
        top.kind != Kind::Label)
      doubtful_writes_.push_back({code.address, routine_, value, top});
  }

  /// A label of one word, which the program reads or writes by name and, with one exception, in no other way.
  [[nodiscard]] bool is_plain_variable(WordOrigin word) const {
    if (word.kind != Kind::Label || label_uses_[word.index].named != Memory::Data) return false;
    const std::size_t label = label_uses_[word.index].symbol;
    const LabelFacts& facts = labels_.facts(label);
    return labels_.is_single_word(label) && facts.reads + facts.writes > 0 && facts.indirect_uses() == 1;
  }

  /// Looks for a forgotten `reads`: nobody tests a variable's address, or counts it up in the variable
  /// itself.
  void check_for_address_as_value(const Code& code, const WordOrigins& origins) {
    constexpr int furthest_back = 3;
    const Opcode& info = code.info();
    const WordOrigin top = origins.dstack.top();
    const WordOrigin second = origins.dstack.top(1);
    WordOrigin word = top;
    if (info.id == Id::Write) {
      word = second;
      if (top.kind != Kind::Label || word.kind != Kind::Label || word.exact ||
          label_uses_[top.index].symbol != label_uses_[word.index].symbol)
        return;
    } else if (info.flow == Flow::Branch && info.takes == 2) {
      if (top.kind == Kind::Number) word = second;
      if (!word.exact || (top.kind != Kind::Number && second.kind != Kind::Number)) return;
    } else if (!word.exact ||
               (info.id != Id::Bz && info.id != Id::Bnz && info.id != Id::Loop && info.id != Id::Xori)) {
      return;
    }
    if (!is_plain_variable(word)) return;
    // Further off, it may have been passed as a pointer that could be 0. So may a macro's argument.
    const LabelUse& use = label_uses_[word.index];
    const Code* push = program_.at(use.address);
    if (push == nullptr || &code < push || &code - push > furthest_back + (info.id == Id::Write ? 2 : 0) ||
        (info.id != Id::Write && findings_.is_in_own_macro(code.address)))
      return;
    findings_.warn(Warning::MissingLoad, use.address,
                   fmt::format("this is the address of variable {}, and it is used as its value",
                               quote(labels_.symbol(use.symbol).name)),
                   "put 'reads' after it", {code.address});
  }

  void check_call(const FlowNode& node, WordOrigins origins) {
    if (node.code != nullptr) origins.dstack.remove(node.code->info().takes);
    const Address at = node.calls ? node.address : node.reached_from;
    Arguments& callee = arguments_[*node.callee];
    for (std::uint32_t place = 0; place < WordOrigins::places; ++place) {
      const WordOrigin word = origins.in_place(place);
      if (word.kind == Kind::Number) callee.given_number.set(place);
      if (word.kind == Kind::Label || word.kind == Kind::Argument) callee.given_address.set(place);
      const bool as_data = callee.used_in.data[place];
      if (as_data != callee.used_in.program[place])
        note_use(word, as_data ? Memory::Data : Memory::Program, at, node.callee);
    }
  }

  void note_use(WordOrigin word, Memory memory, Address at, std::optional<Address> callee) {
    if (word.kind == Kind::Argument) arguments_[routine_].used_in[memory].set(word.index);
    if (word.kind != Kind::Label || label_uses_[word.index].named == memory) return;
    const std::string_view kind = memory == Memory::Data ? "data" : "program";
    warn_of_wrong_memory(label_uses_[word.index], fmt::format("and it is used as a {} address", kind),
                         program_, findings_, {at})
        .note(findings_.location(at),
              callee ? fmt::format("routine {} uses it so", findings_.name(*callee)) : "it is used here");
  }

  /// Programs do store addresses through pointers, so there has to be a sign that this one is no pointer.
  bool is_swapped(const DoubtfulWrite& write) {
    const bool names_variable = write.value.exact && is_plain_variable(write.value);
    const WordOrigin address = write.address;
    switch (address.kind) {
      case Kind::Number:
        if (address.exact && numeric_addresses_.contains(address.index)) return false;
        return names_variable ||
               (!reads_by_number_ && (!address.exact || address.index < program_.image.cells(Memory::Data)));
      case Kind::Argument: {
        const Arguments& arguments = arguments_[write.routine];
        return !arguments.given_address[address.index] &&
               (names_variable || (arguments.given_number[address.index] && !reads_by_number_));
      }
      case Kind::Variable: return names_variable && !labels_.facts(address.index).holds_address;
      default: return names_variable;
    }
  }

  void report(const DoubtfulWrite& write) {
    const LabelUse& use = label_uses_[write.value.index];
    findings_.warn(Warning::SwappedWrite, write.at,
                   fmt::format("this 'write' stores the address of {}, at what seems to be the value",
                               quote(labels_.symbol(use.symbol).name)),
                   "'write' takes the value first, and the address on top", {use.address});
  }

  const Knowledge& knowledge_;
  const Program& program_;
  const std::vector<LabelUse>& label_uses_;
  const Labels& labels_;
  Findings& findings_;
  /// The routine that is being checked.
  Address routine_ = 0;
  std::unordered_map<Address, Arguments> arguments_;
  std::vector<DoubtfulWrite> doubtful_writes_;
  /// The program has data that it reaches by number, with no label.
  bool reads_by_number_ = false;
  std::set<std::uint32_t> numeric_addresses_;
};

}  // namespace

void check_addresses(const Knowledge& knowledge, const Labels& labels) {
  if (!knowledge.program.image.debug.label_uses.empty()) AddressChecks(knowledge, labels).run();
}

}  // namespace asmkit::core0::checking
