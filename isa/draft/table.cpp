#include "isa/draft/table.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "isa/name_table.hpp"

namespace asmkit::draft {
namespace {

// clang-format off
constexpr auto rows = std::to_array<Row>({
  {0x00, 4, "rread", Id::Rread, 1, 1, Flow::Next, false, "v = M[dc + a]"},
  {0x04, 1, "inc", Id::Inc, 1, 1, Flow::Next, false, "sum(a, 0, 1)"},
  {0x05, 1, "dec", Id::Dec, 1, 1, Flow::Next, false, "sum(a, ~0, 0)"},
  {0x06, 1, "carry", Id::Carry, 1, 1, Flow::Next, false, "sum(a, 0, c)"},
  {0x07, 1, "borrow", Id::Borrow, 1, 1, Flow::Next, false, "sum(a, ~0, c)"},
  {0x08, 1, "inv", Id::Inv, 1, 1, Flow::Next, false, "complement every bit"},
  {0x09, 1, "flush", Id::Flush, 0, 0, Flow::Next, false, "nothing, as there is no cache"},
  {0x0A, 1, "reads", Id::Reads, 1, 1, Flow::Next, false, "v = M[a]"},
  {0x0B, 1, "ret", Id::Ret, 0, 0, Flow::Return, false, "bring back pc, the counters and the tstack's depth"},
  {0x0C, 1, "ien", Id::Ien, 0, 0, Flow::Next, false, "let the selected buses interrupt too"},
  {0x0D, 1, "idi", Id::Idi, 0, 0, Flow::Next, false, "let no bus interrupt"},
  {0x0E, 1, "tcopy", Id::Tcopy, 1, 1, Flow::Next, false, "copy the top to the tstack", StackNeed::PushesTstack},
  {0x0F, 1, "recv", Id::Recv, 0, 0, Flow::Next, false, "wait for a selected bus; cv1 is its word, cv0 its number"},
  {0x10, 1, "in", Id::In, 1, 1, Flow::Next, false, "take a stream into M[a..], and push its bus"},
  {0x11, 1, "kill", Id::Kill, 0, 0, Flow::Next, false, "stop the selected cores"},
  {0x16, 1, "calli", Id::Calli, 0, 0, Flow::Call, true, "call next"},
  {0x17, 1, "jmpi", Id::Jmpi, 0, 0, Flow::Jump, true, "go to next"},
  {0x18, 1, "jc", Id::Jc, 0, 0, Flow::Branch, true, "go to next if c is set"},
  {0x19, 1, "jnc", Id::Jnc, 0, 0, Flow::Branch, true, "go to next if c is clear"},
  {0x1A, 1, "jo", Id::Jo, 0, 0, Flow::Branch, true, "go to next if o is set"},
  {0x1B, 1, "jno", Id::Jno, 0, 0, Flow::Branch, true, "go to next if o is clear"},
  {0x20, 16, "cv", Id::Cv, 0, 1, Flow::Next, false, "copy conveyor slot #"},
  {0x30, 4, "read", Id::Read, 0, 1, Flow::Next, false, "v = M[dc], then dc += 1"},
  {0x34, 4, "get", Id::Get, 0, 1, Flow::Next, false, "v = dc"},
  {0x38, 4, "i", Id::Index, 0, 1, Flow::Next, false, "the index of the loop # levels out, or 0"},
  {0x3C, 1, "p0", Id::P0, 0, 1, Flow::Next, false, "push 0"},
  {0x3D, 1, "dup", Id::Dup, 1, 2, Flow::Next, false, "copy the top"},
  {0x3E, 1, "getp", Id::Getp, 0, 1, Flow::Next, false, "this core's permission"},
  {0x3F, 1, "geta", Id::Geta, 0, 1, Flow::Next, false, "this core's address"},
  {0x40, 4, "write", Id::WriteNext, 1, 0, Flow::Next, false, "M[dc] = v, then dc += 1; or backwards, dc -= 1 first"},
  {0x44, 4, "setf", Id::Setf, 1, 0, Flow::Next, false, "dc = a, writing forwards"},
  {0x48, 4, "setb", Id::Setb, 1, 0, Flow::Next, false, "dc = a, writing backwards"},
  {0x4C, 1, "add", Id::Add, 2, 1, Flow::Next, false, "sum(a, b, 0)"},
  {0x4D, 1, "addc", Id::Addc, 2, 1, Flow::Next, false, "sum(a, b, c)"},
  {0x4E, 1, "sub", Id::Sub, 2, 1, Flow::Next, false, "sum(a, ~b, 1)"},
  {0x4F, 1, "subc", Id::Subc, 2, 1, Flow::Next, false, "sum(a, ~b, c)"},
  {0x50, 1, "lsl", Id::Lsl, 2, 1, Flow::Next, false, "shift left; o if a 1 is lost", StackNeed::Plain, core0::Id::Lsl},
  {0x51, 1, "lsr", Id::Lsr, 2, 1, Flow::Next, false, "shift right; o if a 1 is lost", StackNeed::Plain, core0::Id::Lsr},
  {0x52, 1, "csl", Id::Csl, 2, 1, Flow::Next, false, "rotate left", StackNeed::Plain, core0::Id::Csl},
  {0x53, 1, "csr", Id::Csr, 2, 1, Flow::Next, false, "rotate right", StackNeed::Plain, core0::Id::Csr},
  {0x54, 1, "asr", Id::Asr, 2, 1, Flow::Next, false, "shift right, keeping the sign; o if a 1 is lost", StackNeed::Plain, core0::Id::Asr},
  {0x55, 1, "and", Id::And, 2, 1, Flow::Next, false, "bitwise and", StackNeed::Plain, core0::Id::And},
  {0x56, 1, "or", Id::Or, 2, 1, Flow::Next, false, "bitwise or", StackNeed::Plain, core0::Id::Or},
  {0x57, 1, "reada", Id::Reada, 1, 0, Flow::Next, false, "cv <- M[a]"},
  {0x58, 1, "call", Id::Call, 1, 0, Flow::Call, false, "call a"},
  {0x59, 1, "jmp", Id::Jmp, 1, 0, Flow::Jump, false, "go to a"},
  {0x5A, 1, "tpush", Id::Tpush, 1, 0, Flow::Next, false, "move the top to the tstack", StackNeed::PushesTstack},
  {0x5B, 1, "seb", Id::Seb, 1, 0, Flow::Next, false, "select bus b alone"},
  {0x5C, 1, "slb", Id::Slb, 1, 0, Flow::Next, false, "also select the low half's mask of buses, in the high half's group of 16"},
  {0x5D, 1, "iset", Id::Iset, 1, 0, Flow::Next, false, "make a the handler of the selected buses"},
  {0x5E, 1, "send", Id::Send, 1, 0, Flow::Next, false, "send v to the selected buses"},
  {0x5F, 1, "loopi", Id::Loopi, 1, 0, Flow::Loop, true, "open a loop of n turns that ends at next"},
  {0x60, 4, "rwrite", Id::Rwrite, 2, 0, Flow::Next, false, "M[dc + a] = v"},
  {0x64, 1, "write", Id::Write, 2, 0, Flow::Next, false, "M[a] = v"},
  {0x65, 1, "jeq", Id::Jeq, 2, 0, Flow::Branch, true, "go to next if a == b", StackNeed::Plain, core0::Id::Beq},
  {0x66, 1, "jne", Id::Jne, 2, 0, Flow::Branch, true, "go to next if a != b", StackNeed::Plain, core0::Id::Bne},
  {0x67, 1, "les", Id::Les, 2, 0, Flow::Branch, true, "go to next if a < b, signed", StackNeed::Plain, core0::Id::Bles},
  {0x68, 1, "leq", Id::Leq, 2, 0, Flow::Branch, true, "go to next if a <= b, signed", StackNeed::Plain, core0::Id::Bleq},
  {0x69, 1, "lesu", Id::Lesu, 2, 0, Flow::Branch, true, "go to next if a < b, unsigned", StackNeed::Plain, core0::Id::Blesu},
  {0x6A, 1, "lequ", Id::Lequ, 2, 0, Flow::Branch, true, "go to next if a <= b, unsigned", StackNeed::Plain, core0::Id::Blequ},
  {0x6B, 1, "out", Id::Out, 2, 0, Flow::Next, false, "stream n words from M[a..]"},
  {0x6C, 1, "mul", Id::Mul, 2, 0, Flow::Next, false, "signed product: cv1 is the low word, cv0 the high"},
  {0x6D, 1, "mulu", Id::Mulu, 2, 0, Flow::Next, false, "the same, unsigned"},
  {0x6E, 1, "div", Id::Div, 2, 0, Flow::Next, false, "signed: cv1 is the quotient, cv0 the remainder"},
  {0x6F, 1, "divu", Id::Divu, 2, 0, Flow::Next, false, "the same, unsigned"},
  {0x70, 1, "loop", Id::Loop, 2, 0, Flow::Loop, false, "open a loop of n turns that ends at e"},
  {0x71, 1, "setp", Id::Setp, 2, 0, Flow::Next, false, "set the permission and address of cores started from now on"},
  {0x80, 32, "rot", Id::Rot, 2, 2, Flow::Next, false, "bring up the word # + 1 below the top; it needs # more words", StackNeed::ReachesDown},
  {0xA0, 32, "copy", Id::Copy, 2, 3, Flow::Next, false, "copy the word # + 1 below the top; it needs # more words", StackNeed::ReachesDown},
  {0xC0, 32, "tread", Id::Tread, 0, 1, Flow::Next, false, "copy the tstack's word # from its top", StackNeed::IndexesTstack},
  {0xE0, 32, "twrite", Id::Twrite, 1, 0, Flow::Next, false, "replace that word", StackNeed::IndexesTstack},
});
// clang-format on

/// What one opcode stands for.
struct Decoded {
  const Row* row = nullptr;
  ShortName name;
};

constexpr auto by_opcode = [] {
  std::array<Decoded, 256> all{};
  for (const Row& row : rows) {
    for (unsigned digit = 0; digit < row.count; ++digit) {
      Decoded& decoded = all[row.opcode + digit];
      decoded = {&row, ShortName(row.name)};
      if (row.count > 1) decoded.name.append_number(digit, row.id == Id::Cv ? 16 : 10);
    }
  }
  return all;
}();

constexpr auto by_name = [] {
  NameTable<1024> names;
  for (std::size_t opcode = 0; opcode < by_opcode.size(); ++opcode) {
    if (!by_opcode[opcode].name.view().empty())
      names.add(by_opcode[opcode].name.view(), static_cast<std::uint8_t>(opcode));
  }
  names.add("jumpi", *names.find("jmpi"));
  return names;
}();

constexpr std::array cell_fields = {plain_field("octet", 0, 1), plain_field("data word", 0, 4)};
/// It does nothing, so it serves as padding.
constexpr std::uint8_t flush = *by_name.find("flush");
constexpr std::array stop_code = {*by_name.find("ret")};

void offer_mnemonics(SpellingHint& hint) {
  for (const auto& each : by_opcode) {
    if (each.row != nullptr) hint.consider(each.name.view());
  }
}

}  // namespace

constinit const Isa isa = {
    .name = "core0-draft",
    .memories = {{1, "octet", FieldId{0}, FieldId{0}, flush}, {4, "word", FieldId{1}, FieldId{1}}},
    .fields = cell_fields,
    .stop_code = stop_code,
    .offer_mnemonics = offer_mnemonics};

const Row* row_of(std::uint8_t opcode) { return by_opcode[opcode].row; }
std::string_view mnemonic(std::uint8_t opcode) { return by_opcode[opcode].name.view(); }
std::optional<std::uint8_t> find_opcode(std::string_view name) { return by_name.find(name); }

std::string reference() {
  std::string text =
      "# core0-draft instructions\n\n\"next\" is M[dc0], after which dc0 += 1.\n\n| Opcode | Mnemonic | "
      "Takes | Leaves | Effect |\n|---|---|---|---|---|\n";
  for (const Row& row : rows)
    text += fmt::format("| {:02X} | `{}{}` | {} | {} | {} |\n", row.opcode, row.name,
                        row.count > 1 ? "#" : "", row.takes, row.leaves, row.effect);
  return text;
}

}  // namespace asmkit::draft
