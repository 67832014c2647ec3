#include "isa/tml/table.hpp"

#include "isa/tml/predefined.hpp"
#include "isa/tml/variables.hpp"

// A TML instruction is an operation word and some data words. The assembler, disassembler and emulator all
// find an instruction's encoding in the table here, so they cannot disagree.

namespace asmkit::tml {
namespace {

constexpr Evidence seen = Evidence::Compiler;
constexpr Evidence in_images = Evidence::OlderImages;
constexpr Evidence on_paper = Evidence::Documents;

constexpr Form wide(Form form) {
  form.wide = true;
  return form;
}

constexpr Form packing(Packed packed, Form form) {
  form.packed = packed;
  return form;
}

constexpr Form short_d(const Form& form) { return packing(Packed::Destination, form); }
constexpr Form short_s(const Form& form) { return packing(Packed::Source, form); }

constexpr Form counting(std::uint8_t least, std::uint8_t largest, Form form) {
  form.least_count = least;
  form.largest_count = largest;
  return packing(Packed::Count, form);
}

constexpr Form shifting(const Form& form) { return counting(0, 15, form); }

constexpr Form scaled(Scale scale, Form form) {
  form.scale = scale;
  return wide(form);
}

constexpr Form only(Generation generation, Form form) {
  form.only_in = generation;
  return form;
}

constexpr Form newer(const Form& form) { return only(Generation::Newer, form); }
constexpr Form older(const Form& form) { return only(Generation::Older, form); }

constexpr Form implying(Word first_operand, Form form) {
  form.implied[0] = first_operand;
  form.implied_count = 1;
  return form;
}

constexpr Form command(Word word, std::string_view spelling, Evidence evidence = on_paper) {
  return {word, Id::Drive, "", spelling, evidence};
}

/// `SRB MCR, and, or` under a name of its own.
constexpr Form mode(std::string_view spelling, Word and_mask, Word or_mask, Evidence evidence = on_paper) {
  Form form{0x5909, Id::Mode, "ao", spelling, evidence};
  form.implied = {and_mask, or_mask};
  form.implied_count = 2;
  return form;
}

// clang-format off
constexpr auto plain_forms = std::to_array<Form>({
  {0x0000, Id::Nop, "", "NOP"}, {0x0001, Id::End, "", "END", seen}, {0x649C, Id::Begin, "", "BEGIN", seen},
  {0x1C02, Id::Abort, "", "ABORT"}, {0x0404, Id::Ret, "", "RET", seen},
  {0x7400, Id::Goto, "t", "GOTO {t}", seen}, {0x7600, Id::Goto, "p", "GOTO {p}"},
  {0x7401, Id::Call, "t", "CALL {t}", seen}, {0x7601, Id::Call, "p", "CALL {p}"},
  {0x1C01, Id::Calls, "t", "CALLS {t}"}, {0x1E01, Id::Calls, "p", "CALLS {p}"},
  counting(1, 10, {0x1C80, Id::Function, "", "FUNCTION {n}"}),
  {0x0504, Id::ReturnFromInterrupt, "", "RETI"}, command(0x0510, "EINT"), command(0x0410, "DINT"),

  command(0x0020, "ENDINIT", seen),
  {0x0102, Id::AxisOn, "", "AXISON", seen}, {0x0002, Id::AxisOff, "", "AXISOFF", seen},
  {0x0108, Id::Update, "", "UPD", seen}, {0x0008, Id::UpdateOnEvent, "", "UPD!"},
  {0x01C4, Id::Stop, "", "STOP"}, {0x00C4, Id::StopOnEvent, "", "STOP!", seen},
  {0x0402, Id::Reset, "", "RESET"}, {0x1C04, Id::ResetFault, "", "FAULTR"}, command(0x1C08, "SAVE"),
  counting(0, 255, {0xEA00, Id::Homing, "", "HOMING {n}", seen}),
  command(0x9500, "ENEEPROM"), counting(0, 3, command(0x9600, "LOCKEEPROM {n}")),
  command(0x0401, "ENCAPI0"), command(0x0501, "ENCAPI1", in_images), command(0x0481, "DISCAPI", in_images),
  command(0x0420, "EN2CAPI0"), command(0x0520, "EN2CAPI1"), command(0x04A0, "DIS2CAPI"),
  newer(command(0x0620, "ENLSP0")), newer(command(0x0720, "ENLSP1")), newer(command(0x06A0, "DISLSP")),
  newer(command(0x0601, "ENLSN0")), newer(command(0x0701, "ENLSN1")), newer(command(0x0681, "DISLSN")),

  mode("MODE PP", 0xBFC1, 0x8701, seen), mode("MODE SP", 0xBBC1, 0x8301, seen),
  mode("MODE PSC", 0xFFC1, 0x8707, seen), mode("MODE SE", 0xB3C0, 0x8300, seen),
  mode("MODE GS", 0xB7C5, 0x8705, seen), mode("MODE PT", 0xFFC0, 0x870A, seen),
  mode("MODE VES", 0xB0C0, 0x8000, seen), mode("MODE PE", 0xBFC0, 0x8700),
  mode("MODE TES", 0xB1C0, 0x8100), mode("MODE TEF", 0xB1E0, 0x8120),
  mode("MODE PVT", 0xFFC1, 0x8709), mode("MODE CS", 0xB7C6, 0x8706),
  mode("MODE PC", 0xBFC2, 0x8702), mode("MODE SC", 0xBBC2, 0x8302),
  mode("MODE TC", 0xB1C3, 0x8103), mode("MODE VC", 0xB0C3, 0x8003),
  mode("MODE TT", 0xB1C8, 0x8108), mode("MODE VT", 0xB0C8, 0x8008),
  mode("CPA", 0xFFFF, 0x2000, seen), mode("CPR", 0xDFFF, 0x0000, seen),
  mode("TUM1", 0xFFFF, 0x4000, seen), mode("TUM0", 0xBFFF, 0x0000),
  mode("EXTREF 0", 0xFF3F, 0x0000, seen), mode("EXTREF 1", 0xFF7F, 0x0040), mode("EXTREF 2", 0xFFBF, 0x0080),
  mode("SGM", 0xFFFF, 0x0800, seen), mode("RGM", 0xF7FF, 0x0000),
  mode("REG_ON", 0xFFFF, 0x1000), mode("REG_OFF", 0xEFFF, 0x0000),

  wide({0x8400, Id::SetPosition, "i", "SAP {i}", seen}),
  short_s(wide({0x8000, Id::SetPosition, "", "SAP {s}", in_images})),
  implying(address_of_predefined("APOS"), wide({0x2CB2, Id::TargetToActual, "s", "STA"})),
  counting(0, 127, wide({0xC800, Id::Drive, "iw", "PTP {i}, {w}, {n}", seen})),
  {0x1880, Id::Drive, "a", "SETPT {a}", seen}, wide({0x1404, Id::Drive, "i", "SETSYNC {i}", seen}),
  scaled(Scale::AsWritten, {0x7800, Id::Drive, "wi", "SEG {w}, {i}"}),

  {0x0408, Id::Wait, "", "WAIT!", seen}, wide({0x0608, Id::Wait, "i", "WAIT! {i}"}),
  {0x700F, Id::OnMotionComplete, "", "!MC", seen}, {0x700C, Id::OnSwitch, "", "!LSN", in_images},
  {0x700D, Id::OnSwitch, "", "!LSP", in_images}, {0x700E, Id::OnSwitch, "", "!CAP", in_images},

  newer({0x70DB, Id::OnInputLow, "j", "!IN#{j} 0", seen}),
  newer({0x70DA, Id::OnInputHigh, "j", "!IN#{j} 1", seen}),
  older({0x70DB, Id::OnInputLow, "ra", "!IN#(port {r}, mask {a}) 0", in_images}),
  older({0x70DA, Id::OnInputHigh, "ra", "!IN#(port {r}, mask {a}) 1", in_images}),
  older(short_d({0x6000, Id::ReadInputs, "ra", "{d} = IN#(port {r}, mask {a})", in_images})),
  {0xE800, Id::ReadInputs, "kd", "{d} = IN({k})", seen},
  {0xEC00, Id::WriteOutputs, "ka", "OUT({k}) = {a}", seen},
  {0xED00, Id::WriteOutputs, "ks", "OUT({k}) = {s}", seen},
  {0xEE00, Id::Drive, "k", "SetAsInput({k})"}, {0xEF00, Id::Drive, "k", "SetAsOutput({k})"},

  {0x0820, Id::Drive, "w", "SCIBR {w}", seen}, {0x0801, Id::Drive, "w", "AXISID {w}"},
  {0x0804, Id::Drive, "a", "CANBR {a}"}, short_s(command(0xC000, "SEND {s}")),

  short_d({0x5800, Id::Srb, "ao", "SRB {d}, {a}, {o}", seen}),
  {0x5C00, Id::Srb, "dao", "SRBL {d}, {a}, {o}", in_images},
  counting(0, 16, wide({0x8960, Id::Widen, "ds", "{d} = {s} << {n}"})),
  shifting({0x8880, Id::ProductRight, "", "PROD >>= {n}"}),
  shifting({0x88A0, Id::ProductLeft, "", "PROD <<= {n}"}),
  wide({0xDC01, Id::Divide, "df", "{d} /= {f}"}),
});

/// An event that compares a 32-bit variable with a number, or with another variable.
struct EventRow {
  Word word;
  Id id;
  std::string_view with_number;
  std::string_view with_variable;
  /// 0 if the statement names it.
  Word watched;
  Scale scale = Scale::Integer;
  Evidence evidence = on_paper;
};
constexpr auto event_rows = std::to_array<EventRow>({
  {0x7096, Id::OnOver, "!MSO {i}", "!MSO {s}", 0x022C, Scale::Fixed},
  {0x7087, Id::OnUnder, "!MSU {i}", "!MSU {s}", 0x022C, Scale::Fixed, seen},
  {0x7096, Id::OnOver, "!LSO {i}", "!LSO {s}", 0x098A, Scale::Fixed},
  {0x7087, Id::OnUnder, "!LSU {i}", "!LSU {s}", 0x098A, Scale::Fixed},
  {0x7092, Id::OnOver, "!AMPO {i}", "!AMPO {s}", 0x0988, Scale::Integer, seen},
  {0x7083, Id::OnUnder, "!AMPU {i}", "!AMPU {s}", 0x0988, Scale::Integer, seen},
  {0x7092, Id::OnOver, "!ALPO {i}", "!ALPO {s}", 0x0228},
  {0x7083, Id::OnUnder, "!ALPU {i}", "!ALPU {s}", 0x0228},
  {0x7094, Id::OnRelativeOver, "!RPO {i}", "!RPO {s}", 0x02BA},
  {0x7085, Id::OnRelativeUnder, "!RPU {i}", "!RPU {s}", 0x02BA},
  {0x7094, Id::OnRelativeOver, "!RLPO {i}", "!RLPO {s}", 0x02BA},
  {0x7085, Id::OnRelativeUnder, "!RLPU {i}", "!RLPU {s}", 0x02BA},
  {0x7094, Id::OnRelativeOver, "!RMPO {i}", "!RMPO {s}", 0x0988},
  {0x7085, Id::OnRelativeUnder, "!RMPU {i}", "!RMPU {s}", 0x0988},
  {0x7090, Id::OnOver, "!RO {i}", "!RO {s}", 0x02AE, Scale::AsWritten},
  {0x7081, Id::OnUnder, "!RU {i}", "!RU {s}", 0x02AE, Scale::AsWritten},
  {0x7090, Id::OnOver, "!PRO {i}", "!PRO {s}", 0x02AE, Scale::AsWritten},
  {0x7081, Id::OnUnder, "!PRU {i}", "!PRU {s}", 0x02AE, Scale::AsWritten},
  {0x7090, Id::OnOver, "!SRO {i}", "!SRO {s}", 0x02AE, Scale::AsWritten},
  {0x7081, Id::OnUnder, "!SRU {i}", "!SRU {s}", 0x02AE, Scale::AsWritten},
  {0x7090, Id::OnOver, "!TRO {i}", "!TRO {s}", 0x02AE, Scale::AsWritten},
  {0x7081, Id::OnUnder, "!TRU {i}", "!TRU {s}", 0x02AE, Scale::AsWritten},
  {0x70B9, Id::OnRelativeTime, "!RT {i}", "!RT {s}", 0x02C2},
  {0x7098, Id::OnAbsoluteTime, "!AT {i}", "!AT {s}", 0x02C0},
  {0x7090, Id::OnOver, "!VO {e}, {i}", "!VO {e}, {s}", 0, Scale::AsWatched, seen},
  {0x7081, Id::OnUnder, "!VU {e}, {i}", "!VU {e}, {s}", 0, Scale::AsWatched},
});

/// A row with {c} stands for one form for each condition, and a row with {m} for one for each memory, with
/// and without {+}.
struct TwoWidthRow {
  Form narrow;
  /// What is added to the operation word to give the 32-bit form.
  Word width_bits;
  Evidence wide_evidence = on_paper;
};
constexpr auto two_width_rows = std::to_array<TwoWidthRow>({
  {{0x7400, Id::Goto, "vt", "GOTO {t}, {v}, {c}", seen}, 0x100, seen},
  {{0x7600, Id::Goto, "vp", "GOTO {p}, {v}, {c}"}, 0x100},
  {{0x7401, Id::Call, "vt", "CALL {t}, {v}, {c}"}, 0x100},
  {{0x7601, Id::Call, "vp", "CALL {p}, {v}, {c}"}, 0x100},
  {short_d({0x2000, Id::Set, "i", "{d} = {i}", seen}), 0x400, seen},
  {short_d({0x2800, Id::Set, "s", "{d} = {s}", seen}), 0x400, seen},
  {short_d({0x3000, Id::Negate, "s", "{d} = -{s}"}), 0x400},
  {short_d({0x3800, Id::Add, "i", "{d} += {i}"}), 0x400},
  {short_d({0x4000, Id::Add, "s", "{d} += {s}"}), 0x400},
  {short_d({0x4800, Id::Subtract, "i", "{d} -= {i}"}), 0x400},
  {short_d({0x5000, Id::Subtract, "s", "{d} -= {s}"}), 0x400},
  {{0x9004, Id::SetFar, "di", "{d},dm = {i}"}, 1}, {{0x9014, Id::SetFar, "ds", "{d},dm = {s}"}, 1},
  {{0x90A0, Id::Store, "pi", "({p}{+}),{m} = {i}"}, 1}, {{0x90B0, Id::Store, "ps", "({p}{+}),{m} = {s}"}, 1},
  {{0x9180, Id::Load, "pd", "{d} = ({p}{+}),{m}"}, 1},
  {shifting({0x8800, Id::ShiftRight, "d", "{d} >>= {n}"}), 0x100},
  {shifting({0x8820, Id::ShiftLeft, "d", "{d} <<= {n}"}), 0x100},
  {shifting({0x8C00, Id::MultiplyRight, "sw", "{s} * {w} >> {n}"}), 0x100},
  {shifting({0x8C20, Id::MultiplyLeft, "sw", "{s} * {w} << {n}"}), 0x100},
  {shifting({0x8C80, Id::MultiplyRight, "sf", "{s} * {f} >> {n}"}), 0x100},
  {shifting({0x8CA0, Id::MultiplyLeft, "sf", "{s} * {f} << {n}"}), 0x100},
  {short_d({0xB800, Id::RemoteSet, "xs", "[{x}]{d} = {s}", seen}), 0x400},
  {short_s({0xE000, Id::RemoteGet, "xd", "{d} = [{x}]{s}"}), 0x400},
});

/// Its operation word grows with the length of the statement that it carries.
constexpr Form remote_command = {0x9400, Id::RemoteCommand, "x", "[{x}]{*}", seen};
// clang-format on

/// A list that can be built at compile time.
struct FormList {
  std::array<Form, 320> forms{};
  std::size_t size = 0;

  constexpr void add(Form form, int added_to_word) {
    form.word = static_cast<Word>(form.word + added_to_word);
    forms[size++] = form;
  }

  constexpr void add_event(const EventRow& row) {
    constexpr int variable_bit = 0x100;
    const auto watching = [&](const Form& form) {
      return scaled(row.scale, row.watched == 0 ? form : implying(row.watched, form));
    };
    add(watching({row.word, row.id, "ei", row.with_number, row.evidence}), 0);
    add(watching({row.word, row.id, "es", row.with_variable}), variable_bit);
  }

  /// Adds a form for each condition or memory that `form` can name.
  constexpr void add_variants(Form form, int width_bits) {
    constexpr int memory_step = 4;
    constexpr int no_increment_bit = 0x80;
    if (form.has('v')) {
      for (const Condition& condition : conditions) {
        form.condition = condition.name;
        add(form, width_bits + condition.bits);
      }
    } else if (form.id == Id::Store || form.id == Id::Load) {
      int memory_bits = 0;
      for (const std::string_view space : spaces) {
        form.space = space;
        form.increments = false;
        add(form, width_bits + memory_bits);
        form.increments = true;
        add(form, width_bits + memory_bits - no_increment_bit);
        memory_bits += memory_step;
      }
    } else {
      add(form, width_bits);
    }
  }
};

constexpr FormList expanded_forms = [] {
  FormList all;
  for (const Form& form : plain_forms) all.add(form, 0);
  for (const EventRow& row : event_rows) all.add_event(row);
  for (const TwoWidthRow& row : two_width_rows) {
    all.add_variants(row.narrow, 0);
    Form form = wide(row.narrow);
    form.evidence = row.wide_evidence;
    all.add_variants(form, row.width_bits);
  }
  for (Form form = remote_command; form.carried < most_carried;) {
    ++form.carried;
    all.add(form, form.carried - 1);
  }
  return all;
}();

/// `END`, little-endian.
constexpr std::array<std::uint8_t, 2> stop_code = {0x01, 0x00};
constexpr std::array word_fields = {plain_field("word", 0, 2)};
constexpr Address first_variable = 0x3B0;

}  // namespace

constinit const Isa isa = {
    .name = "tml",
    .memories =
        {{.cell_octets = 2, .cell_name = "word", .origin = 0x4000, .end = 0x10000, .in_blocks = true},
         {.cell_octets = 2, .cell_name = "word", .origin = first_variable, .end = 0x400, .loaded = false}},
    .fields = word_fields,
    .stop_code = stop_code,
    .symbol_noun = "name",
    .typed_names = &typed_variables};

std::span<const Form> all_forms() { return std::span(expanded_forms.forms).first(expanded_forms.size); }

std::optional<Word> short_address(Address address) {
  if (address >= 0x200 && address < 0x400) return static_cast<Word>(address - 0x200);
  if (address >= 0x800 && address < 0xA00) return static_cast<Word>(address - 0x600);
  return std::nullopt;
}

}  // namespace asmkit::tml
