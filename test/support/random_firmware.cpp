#include "test/support/random_firmware.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "isa/core0/buses.hpp"
#include "isa/core0/codec.hpp"
#include "test/support/differential.hpp"

namespace asmkit::testing {
namespace {

using core0::Id;
using core0::mask_of;

class FirmwareMaker {
 public:
  FirmwareMaker(std::uint64_t seed, Sociability sociability)
      : dice_(seed),
        talks_(sociability == Sociability::Talkative),
        isa_(dice_.one_in(3) ? core0::isa64 : core0::isa32),
        cores_(talks_ || dice_.one_in(3) ? 2 + dice_.below(3) : 1),
        has_board_(dice_.one_in(2)),
        bus_rarity_(dice_.one_of<std::uint64_t>({4, 12, 60, 1000})),
        mishap_rarity_(dice_.one_of<std::uint64_t>({40, 400, 4000})) {}

  RandomFirmware make() {
    for (Label& each : routines_) each = new_label();
    for (Label& each : handlers_) each = new_label();
    const Label end = new_label();
    set_up(end);
    main_loop();
    for (routine_ = 0; routine_ < routines_.size(); ++routine_) routine(routines_[routine_]);
    for (const Label each : handlers_) routine(each);
    place(end);
    for (const Reference& each : references_)
      encode_at(each.at, each.opcode, static_cast<std::int64_t>(labels_[each.label]));

    // One `recv` from a timer may wait for billions of words, which no limit of steps would end.
    const Cycle generous_limit = has_board_ ? 2'000'000 : never;
    RandomFirmware made;
    made.image.isa = &isa_;
    made.image.octets.program = code_;
    made.image.fitted = {std::bit_ceil(code_.size() + 64),
                         dice_.one_in(8) ? 62 : dice_.one_of<Address>({8, 64})};
    made.settings = {.input = std::string(dice_.below(60), 'a'),
                     .max_steps = dice_.below(dice_.one_in(8) ? 60'000 : 6000),
                     .cores = cores_,
                     .board = has_board_ ? busy_board(dice_.any()) : Board{},
                     .max_cycles = dice_.one_in(4) ? dice_.below(6000) : generous_limit,
                     .words_kept = dice_.one_of<std::size_t>({0, 5, 1000})};
    return made;
  }

 private:
  using Label = std::size_t;
  struct Reference {
    Address at;
    std::uint8_t opcode;
    Label label;
  };

  Label new_label() {
    labels_.push_back(0);
    return labels_.size() - 1;
  }
  void place(Label label) { labels_[label] = code_.size(); }

  void encode_at(Address at, std::uint8_t opcode, std::int64_t operand) {
    std::optional<Bytes> octets = core0::encode(isa_, opcode, operand, at);
    if (!octets && core0::is_address(core0::opcodes[opcode].operand))
      octets =
          core0::encode(isa_, opcode, static_cast<std::int64_t>(at + core0::size_of(isa_, opcode) + 1), at);
    while (!octets) octets = core0::encode(isa_, opcode, operand /= 2, at);
    std::ranges::copy(*octets, &code_[at]);
  }

  void emit(std::uint8_t opcode, std::int64_t operand) {
    const Address at = code_.size();
    code_.resize(at + core0::size_of(isa_, opcode));
    encode_at(at, opcode, operand);
    depth_ += core0::opcodes[opcode].leaves - core0::opcodes[opcode].takes;
  }
  void emit(Id id, std::initializer_list<std::uint64_t> operands = {}) {
    for (const std::uint64_t each : operands)
      emit(core0::opcode_of(Id::Imm32), static_cast<std::int64_t>(each));
    emit(core0::opcode_of(id), 0);
  }
  void refer(Id id, Label label) {
    references_.push_back({code_.size(), core0::opcode_of(id), label});
    emit(core0::opcode_of(id), static_cast<std::int64_t>(code_.size()));
  }

  std::int64_t number() {
    if (dice_.one_in(2)) return static_cast<std::int64_t>(dice_.below(8)) - 2;
    const auto power = std::uint64_t{1} << dice_.one_of({5, 6, 7, 15, 31, 31, 32, 63});
    return static_cast<std::int64_t>(dice_.one_of({power, power - 1, 0 - power, dice_.any()}));
  }

  /// Gives an instruction its operands.
  void push(int words) {
    for (; words > 0; --words) {
      if (dice_.one_in(3)) {
        emit(core0::opcode_of(&isa_ == &core0::isa64 ? Id::Imm64 : Id::Imm32), number());
      } else {
        emit(static_cast<std::uint8_t>(core0::opcode_of(Id::Copy) + dice_.below(8)), 0);
      }
    }
  }

  void any_instruction() {
    const bool is_mishap = dice_.one_in(mishap_rarity_);
    const core0::Family& family = core0::table::families[dice_.below(core0::table::families.size())];
    const auto opcode = static_cast<std::uint8_t>(
        family.opcode + dice_.below(std::min<int>(family.count, is_mishap ? 32 : 8)));
    const core0::Opcode& info = core0::opcodes[opcode];
    const bool is_tame = info.flow == Flow::Next && !info.has(core0::Trait::Control) &&
                         info.program == core0::ProgramAccess::Untouched && info.id != Id::Push &&
                         info.id != Id::Pop;
    if (!core0::exists(isa_, opcode) || (!is_tame && !is_mishap)) return any_instruction();
    push(std::max(0, info.takes - info.leaves - depth_));
    emit(opcode,
         core0::is_address(info.operand) ? static_cast<std::int64_t>(dice_.below(code_.size())) : number());
  }

  void use_bus() {
    const std::uint64_t other_core = 16 + dice_.below(cores_);
    const std::uint64_t device = has_board_ ? dice_.one_of({0, 4, 5, 5, 6}) : 0;
    const std::uint64_t bus = cores_ > 1 && !talks_ && dice_.one_in(3) ? other_core : device;
    switch (talks_ ? dice_.one_of<std::uint64_t>({0, 1, 2, 5}) : dice_.below(8)) {
      case 0:
      case 7:
        emit(Id::Expect, {dice_.one_in(2) ? 0 : dice_.below(7), 2});
        for (int operand = dice_.one_in(mishap_rarity_) ? 1 : 0; operand < 2; ++operand) {
          push(1);
          emit(Id::Expect, {2});
        }
        return emit(Id::Cv);
      case 1: {
        const Label none = new_label();
        emit(Id::Seb, {bus, bus});
        refer(Id::Bna, none);
        emit(Id::Intrecv);
        return place(none);
      }
      case 2:
        push(2);
        return emit(dice_.one_of({Id::Seb, Id::Slb, Id::Usb, Id::Sel, Id::SetBuses, Id::Getba}));
      case 3:
        emit(Id::Seb, {bus});
        return emit(dice_.one_of({Id::Intrecv, Id::Intwait, Id::Expect, Id::Send, Id::Recv}),
                    {dice_.below(3), bus});
      case 4: return enable_interrupts();
      default:
        emit(Id::Seb, {bus});
        push(1);
        if (bus == 4 || bus == 6) emit(core0::opcode_of(Id::Ori), 32);
        return emit(Id::Intsend);
    }
  }

  void enable_interrupts() { listen_to(dice_.any() & 0xF0071); }

  void listen_to(std::uint64_t buses) {
    emit(Id::SetBuses, {buses, 0});
    refer(Id::Imm32, handlers_[dice_.below(handlers_.size())]);
    emit(Id::Intset);
    emit(Id::Inten);
  }

  void branch(Label target) {
    using enum Id;
    const Id id = dice_.one_of({Beq, Bne, Bles, Bleq, Blesu, Blequ, Bz, Bnz, Bc, Bnc, Bo, Bno, Bi, Bra});
    push(core0::info_of(id).takes);
    refer(id, target);
  }

  void loop(int nesting) {
    const Label end = new_label();
    const bool is_endless = dice_.one_in(10);
    if (!is_endless)
      emit(core0::opcode_of(Id::Imm8), static_cast<std::int64_t>(dice_.below(dice_.one_in(3) ? 100 : 5)));
    refer(is_endless ? Id::Iloop : Id::Loop, end);
    if (dice_.one_in(4)) emit(Id::Rot);
    block(nesting);
    if (is_endless || dice_.one_in(3)) {
      branch(end);
      emit(is_endless ? Id::Break : dice_.one_of({Id::Break, Id::Continue, Id::Discard}));
    }
    place(end);
    if (!dice_.one_in(10)) emit(Id::Rot);
  }

  void call() {
    const std::size_t first = dice_.one_in(mishap_rarity_) ? 0 : routine_ + 1;
    if (first >= routines_.size()) return;
    const Label callee = routines_[first + dice_.below(routines_.size() - first)];
    const Id id = dice_.one_of({Id::Calli, Id::Callri, Id::Imm32});
    refer(id, callee);
    if (id == Id::Imm32) emit(Id::Call);
  }

  void statement(int nesting) {
    if (dice_.one_in(bus_rarity_)) return use_bus();
    const Label label = new_label();
    switch (dice_.below(nesting > 0 ? 24 : 16)) {
      case 0: return call();
      case 1:
        if (!dice_.one_in(6)) return;
        push(1);  // patches the operand of the push that follows
        refer(Id::Writepori, label);
        labels_[label] = code_.size() + 1;
        return emit(core0::opcode_of(Id::Imm8), 0);
      case 16:
      case 17:
      case 18: return loop(nesting - 1);
      case 19:
      case 20:
        branch(label);
        block(nesting - 1);
        return place(label);
      case 21:
        place(label);
        block(nesting - 1);
        return branch(label);
      case 22:
        emit(Id::Push);
        block(nesting - 1);
        return emit(static_cast<std::uint8_t>(core0::opcode_of(Id::Pop) + dice_.below(4)), 0);
      default: return any_instruction();
    }
  }

  /// It nearly always leaves the dstack as deep as it was.
  void block(int nesting) {
    const int outer_depth = std::exchange(depth_, 0);
    for (std::uint64_t count = 1 + dice_.below(dice_.one_in(6) ? 30 : 6); count > 0; --count)
      statement(nesting);
    while (depth_ > 0 && !dice_.one_in(mishap_rarity_))
      emit(dice_.one_of({Id::Drop, Id::Xor, Id::Add, Id::Sub}));
    depth_ = outer_depth;
  }

  void routine(Label label) {
    place(label);
    block(routine_ < routines_.size() ? 2 : 0);
    emit(Id::Return);
  }

  /// All cores run the same program, and tell themselves apart by their addresses.
  void set_up(Label end) {
    const Label started = new_label();
    emit(Id::Geta);
    refer(Id::Bnz, started);
    for (std::uint64_t core = 1; core < cores_; ++core) {
      emit(Id::Seb, {16 + core});
      emit(Id::Setpa, {0, core});
      refer(Id::Imm32, end);
      emit(core0::opcode_of(Id::Lsli), &isa_ == &core0::isa64 ? -3 : -2);
      emit(Id::Inc);
      emit(Id::Inceptp, {0});
    }
    place(started);
    for (std::uint64_t slot = 0; slot < 8; ++slot) {
      emit(Id::Read, {dice_.any() >> 33, slot});
      emit(Id::Geta);
      emit(Id::Add);
    }
    for (std::uint64_t fault = 0; fault < 5; ++fault) {
      refer(Id::Imm32, handlers_[0]);
      emit(Id::Sef, {fault});
    }
    if (!talks_ && dice_.one_in(2)) enable_interrupts();
  }

  void main_loop() {
    for (std::uint64_t core = 0; core < cores_; ++core) {
      const Label top = new_label();
      const Label others = new_label();
      emit(Id::Geta, {core});
      refer(Id::Bne, others);
      const bool by_interrupt = talks_ && dice_.one_in(2);
      if (by_interrupt) listen_to(core > 0 ? mask_of(15 + core) : mask_of(4));
      place(top);
      if (talks_ && core > 0 && !by_interrupt) {
        emit(Id::Seb, {15 + core});
        emit(Id::Intrecv);
      }
      block(talks_ ? static_cast<int>(dice_.below(3)) : 3);
      if (talks_ && core + 1 < cores_) {
        emit(Id::Seb, {17 + core});
        push(1);
        emit(Id::Intsend);
      }
      if (!talks_ || dice_.one_in(2)) refer(Id::Calli, routines_[0]);
      if (dice_.one_in(talks_ ? 40 : 8)) emit(Id::Return);
      refer(Id::Jmpi, top);
      place(others);
    }
  }

  Dice dice_;
  bool talks_;
  const Isa& isa_;
  std::size_t cores_;
  bool has_board_;
  /// One statement in so many uses a bus, and one in so many does what may well end the run.
  std::uint64_t bus_rarity_;
  std::uint64_t mishap_rarity_;
  Bytes code_;
  std::vector<Address> labels_;
  std::vector<Reference> references_;
  std::array<Label, 3> routines_{};
  std::array<Label, 2> handlers_{};
  /// The routine that is being made, which calls only later ones.
  std::size_t routine_ = 0;
  /// What the block that is being made has added to the dstack.
  int depth_ = 0;
};

}  // namespace

RandomFirmware random_firmware(std::uint64_t seed, Sociability sociability) {
  return FirmwareMaker(seed, sociability).make();
}

}  // namespace asmkit::testing
