#include <random>

#include "driver/analyse.hpp"
#include "test/unit/helpers.hpp"

// The property: each call of a routine takes, in the emulator, no fewer cycles than its best case and no more
// than its worst. ASM_PROPERTY_SCALE multiplies the number of programs, and ASM_PROPERTY_SEED chooses others.

namespace asmkit::testing::timing {
namespace {

enum class Style : std::uint8_t {
  /// Every word is a constant, so there is one path.
  OnePath,
  /// Branches and counts also depend on data memory.
  ManyPaths,
  /// The same, with tricks that could mislead the count.
  Tricky,
};

constexpr std::size_t input_words = 8;

/// Each block leaves the dstack as it was, and each routine takes one small number.
class ProgramWriter {
 public:
  ProgramWriter(std::uint64_t seed, Style style) : random_(seed), style_(style) {}

  std::string program() {
    std::string text = expand("<block> <block> <finish>\n");
    for (routine_ = 1; routine_ < routines; ++routine_)
      text += expand(fmt::format(":f{} <effect> <use> <block> <leave>\n", routine_));
    return text + fmt::format(":end mfill:0,{}\n", input_words);
  }

 private:
  static constexpr std::size_t routines = 4;
  static constexpr int deepest_nesting = 2;
  using Choices = std::vector<std::string_view>;

  std::size_t below(std::size_t limit) { return static_cast<std::size_t>(random_() % limit); }
  std::string pick(const Choices& choices) { return expand(choices[below(choices.size())]); }
  [[nodiscard]] bool is_last() const { return routine_ + 1 == routines; }

  /// Replaces each <rule> by a random text of that kind, and each @ by a label of this pattern's own.
  std::string expand(std::string_view pattern) {
    const std::string label = fmt::format("l{}_", labels_++);
    std::string text;
    while (!pattern.empty()) {
      const std::size_t length = pattern[0] == '<' ? pattern.find('>') + 1 : 1;
      const std::string_view piece = pattern.substr(0, length);
      text += length > 1 ? rule(piece.substr(1, length - 2)) : piece == "@" ? label : std::string(piece);
      pattern.remove_prefix(length);
    }
    return text;
  }

  std::string rule(std::string_view name) {
    if (name == "block") return block();
    if (name == "small") return std::to_string(below(5));
    if (name == "input") return fmt::format("{} reads", below(input_words));
    if (name == "callee") return fmt::format("f{}", std::min(routine_ + 1 + below(2), routines - 1));
    if (name == "effect") return pick({"", "\n%effect n --\n"});
    if (name == "finish") return pick({"return", "return", "jmpi:end", "<count> jmpi:<callee>"});
    if (name == "leave")
      return is_last() ? "return" : pick({"return", "return", "<count>", "<count> bra:<callee>"});
    if (name == "use") return pick({"drop", "andi:3 loop:@ <block> nop :@ nop", "bz:@ <block> :@"});
    if (name == "compare") return pick({"beq", "bne", "bles", "bleq", "blesu", "blequ"});
    if (name == "count") {
      return pick({"<small>", "<small>", "<word> andi:3", "<small> 9 9 ddrop", "1 <small> add",
                   "<word> andi:1 inc", "<word> andi:7 lsli:-1", "<word> bz:@a 1 bra:@b :@a 3 :@b",
                   "<word> dup <small> blequ:@ drop 2 :@",
                   "<word> dup 0 bles:@a 4 copy1 bleq:@a bra:@b :@a drop 1 :@b"});
    }
    if (name == "operation") {
      return pick({"inc", "dec", "inv", "subi:2", "addi8:-2", "lsli:2", "lsli:-30", "asri:1", "csli:3",
                   "xori:1", "ori:0x80000000", "andi:5", "<word> add", "<word> sub", "<word> and",
                   "<word> lsr", "<word> lsl"});
    }
    if (below(3) == 0) return expand("<word> <operation>");  // "word"
    if (style_ == Style::OnePath || below(2) == 0) return pick({"<small>", "<small>", "-1"});
    return pick({"<input>", "<input> andi:3", "<input> andi:3", "i0", "i1"});
  }

  std::string block() {
    std::string text;
    ++nesting_;
    for (std::size_t count = 1 + below(2); count > 0; --count) text += statement() + " ";
    --nesting_;
    return text;
  }

  std::string statement() {
    if (nesting_ > deepest_nesting || below(5) == 0) {
      return pick({"nop", "rareadi0:1 drop", "1 raread0 drop", "1 read 2 read cv1 drop", "push1 pop1",
                   "pfill:0xC0,3", "\n%align 4\n"});
    }
    if (style_ == Style::Tricky && below(4) == 0) return trick();
    if (style_ != Style::OnePath && !is_last() && below(8) == 0) return dispatch();
    if (!is_last() && below(4) == 0) {
      return pick({"<count> calli:<callee>", "<count> .<callee> call",
                   "<count> <count> callri:<callee> loop:@ nop :@ nop"});
    }
    return pick({
        "<word> bz:@ <block> :@",
        "<word> <word> <compare>:@a <block> bra:@b :@a <block> :@b",
        "<word> bnz:@ <block> bra:@b :@a bra:@c :@ <block> :@b bra:@a :@c",
        "<count> loop:@ <block> nop :@ nop",
        "<count> <block> loop:@ <block> nop :@ nop",
        "<count> loop:@a <block> <word> bz:@b break :@b nop :@a nop",
        "<count> loop:@a <word> bz:@b continue :@b <block> nop :@a nop",
        "<count> loop:@a i0 <word> <compare>:@a <block> nop :@a nop",
        "<count> loop:@a i0 <small> bne:@b discard bra:@a :@b <block> nop :@a nop",
        "<count> loop:@a i0 loop:@b rareadi0:0 drop :@b nop :@a nop",
        "0 <count> loop:@a inc :@a loop:@b <block> nop :@b nop",
        "3 loop:@a i0 :@a <block> loop:@b nop :@b ddrop",
        "iloop:@a <block> i0 <small> bne:@b break :@b nop :@a nop",
        "<small> inc :@ <block> dec dup bnz:@ drop",
        "<word> andi:7 :@a dup bz:@b lsli:-1 <word> bz:@a <block> bra:@a :@b drop",
        "<count> inc :@ <block> dec dup bnz:@ drop",
        "<count> dup <word> <compare>:@a loop:@b nop :@b bra:@c :@a loop:@c nop nop :@c nop",
        "<count> <count> copy1 copy1 <compare>:@a rot1 :@a drop loop:@b nop :@b nop",
        "300 loop:@ rareadi0:0 drop :@ nop",
    });
  }

  std::string dispatch() {
    return pick({
        "<count> <input> andi:1 bz:@ .f3 bra:@a :@ .@b :@a\n%targets f3 @b\ncall bra:@c :@b drop return :@c",
        "<input> andi:1 dup dup add add .@a add\n%targets @a\njmp :@a bra:@b bra:@c :@b <block> :@c",
    });
  }

  std::string trick() {
    return pick({
        "2 loop:@a <word> bz:@b return :@b nop :@a nop",
        "2 loop:@a <word> bz:@b discard return :@b nop :@a nop",
        "2 loop:@ 2 loop:@ <block> nop :@ nop",
        "2 loop:@a 2 loop:@b <word> bz:@a nop :@b nop :@a nop",
        "3 loop:@a <count> loop:@b <word> bz:@b break :@b :@a nop",
        "3 loop:@a iloop:@b discard :@b :@a nop",
        "3 loop:@ calli:@ nop :@ nop",
        "bra:@c :@b nop bra:@a :@c 4 loop:@a calli:@b nop :@a nop",
        "bra:@c :@b 1 loop:@d return :@d :@c 3 loop:@a calli:@b nop :@a nop",
        "bra:@c :@b break :@c 3 loop:@a calli:@b nop :@a nop",
        "bra:@c :@b rot1 inc return :@c 1 3 calli:@b loop:@a nop :@a loop:@d nop nop :@d nop",
        "bra:@c :@b <word> bz:@d 4 :@d return :@c 1 calli:@b loop:@a nop :@a nop",
        "1 <count> loop:@a 3 :@a loop:@b nop :@b nop",
        "9 .@a inc writepo nop :@a imm8:1 loop:@b nop :@b nop",
        "0x04 .@ writepo 0 :@ nop drop",
        "0x04 .@ writepo 0 :@ pfill:0xC0,2 drop",
        "<word> andi:1 dup dup add add .@a add jmp :@a bra:@b bra:@c :@b <block> :@c",
        "<word> <word> add bc:@ <block> :@",
        "<word> bz:@ 1 jmpi:f1 :@",
        "<word> bz:@ 0 calli:f1 :@",
    });
  }

  std::mt19937_64 random_;
  Style style_;
  std::size_t labels_ = 0;
  std::size_t routine_ = 0;
  int nesting_ = 0;
};

struct Call {
  Address entry = 0;
  Cycle cycles = 0;
};

/// The calls that return, and last the whole run if that ends well.
std::vector<Call> calls_of_run(const Image& image, int most_steps) {
  StringConsole console("");
  const auto machine = target_of(*image.isa).make_machine(image, console, {});
  std::vector<Call> begun = {{}};
  std::vector<Call> finished;
  const auto finish = [&] {
    finished.push_back({begun.back().entry, machine->cycles().value() - begun.back().cycles});
    begun.pop_back();
  };
  for (int step = 0; step < most_steps && !machine->stop() && machine->step(); ++step) {
    if (machine->stop()) break;
    if (machine->call_depth(0) + 1 > begun.size())
      begun.push_back({machine->pc(0).value(), machine->cycles().value()});
    if (machine->call_depth(0) + 1 < begun.size()) finish();
  }
  begun.resize(1);
  if (machine->stop() && machine->stop()->normal()) finish();
  return finished;
}

const CycleRange* cycles_at(const std::vector<RoutineTiming>& routines, Address entry) {
  const auto found =
      std::ranges::find(routines, entry, [](const RoutineTiming& each) { return each.extent.start; });
  return found == routines.end() ? nullptr : std::get_if<CycleRange>(&found->cycles);
}

struct Tally {
  std::uint64_t programs = 0;
  std::uint64_t known = 0;
  std::uint64_t reached_best = 0;
  std::uint64_t reached_worst = 0;
};

/// Words with no bit set, or all, give the extreme counts. Other runs mix those with any words.
void fill_inputs(Image& image, int run, std::mt19937_64& random) {
  const std::span<std::uint8_t> data = image.octets.data;
  const std::size_t word_size = data.size() / input_words;
  for (std::size_t word = 0; word < input_words; ++word) {
    const std::uint64_t kind = run < 2 ? static_cast<std::uint64_t>(run) : random() % 4;
    for (std::uint8_t& octet : data.subspan(word * word_size, word_size))
      octet = kind == 0 ? 0 : kind == 1 ? 0xFF : static_cast<std::uint8_t>(random());
  }
}

void try_program(std::uint64_t seed, Style style, Tally& tally) {
  const std::string source = ProgramWriter(seed, style).program();
  Settings settings{.target = seed % 4 == 0 ? "core0-64" : "core0"};
  settings.link.relax = seed % 3 == 0;
  settings.link.fitted = {16384, 16};  // small memories make a machine quick to set up
  const Built built(source, settings);
  SCOPED_TRACE(fmt::format("{}{}\n{}", settings.target, settings.link.relax ? " --relax" : "", source));
  ASSERT_TRUE(built.ok()) << built.messages;
  Image image = *built.image;
  const std::vector<RoutineTiming> routines = target_of(*image.isa).time_routines(image, built.sources);
  const CycleRange* whole = cycles_at(routines, 0);
  ++tally.programs;
  if (style != Style::Tricky) {
    ASSERT_NE(whole, nullptr) << timing_table(routines, image);
    if (style == Style::OnePath) {
      ASSERT_EQ(whole->best, whole->worst);
    }
  }

  std::mt19937_64 random(seed);
  CycleRange seen{UINT64_MAX, 0};
  for (int run = 0; run < (style == Style::OnePath ? 1 : 8); ++run) {
    fill_inputs(image, run, random);
    // Only a tricky program may be endless; a few of the others are long.
    const std::vector<Call> calls = calls_of_run(image, style == Style::Tricky ? 200'000 : 100'000'000);
    if (style != Style::Tricky) {
      ASSERT_TRUE(!calls.empty() && calls.back().entry == 0);
    }
    for (const Call& call : calls) {
      const CycleRange* cycles = cycles_at(routines, call.entry);
      if (cycles == nullptr) continue;
      // A routine is counted as if no loop were open around it. Where that matters, its caller is not known.
      if (style == Style::Tricky && whole == nullptr) continue;
      ASSERT_LE(cycles->best, call.cycles) << image.debug.name_address(call.entry);
      ASSERT_GE(cycles->worst, call.cycles) << image.debug.name_address(call.entry);
      if (call.entry == 0) seen = {std::min(seen.best, call.cycles), std::max(seen.worst, call.cycles)};
    }
  }
  if (whole == nullptr) return;
  ++tally.known;
  if (seen.best == whole->best) ++tally.reached_best;
  if (seen.worst == whole->worst) ++tally.reached_worst;
}

Tally try_programs(Style style) {
  const std::uint64_t first_seed = from_environment("ASM_PROPERTY_SEED", 1) << 32;
  const std::uint64_t programs = 100 * from_environment("ASM_PROPERTY_SCALE", 1);
  Tally tally;
  for (std::uint64_t i = 0; i < programs && !::testing::Test::HasFatalFailure(); ++i)
    try_program(first_seed + i, style, tally);
  return tally;
}

TEST(Timing, WithOnePathTheCountIsTheEmulators) {
  const Tally tally = try_programs(Style::OnePath);
  EXPECT_EQ(tally.reached_worst, tally.programs);
}

TEST(Timing, EveryRunLiesBetweenBestAndWorst) {
  const Tally tally = try_programs(Style::ManyPaths);
  // Bounds of 0 and a huge number would hold too. A few random runs reach about a quarter of the worst cases.
  EXPECT_GT(tally.reached_best, tally.programs / 4);
  EXPECT_GT(tally.reached_worst, tally.programs / 8);
}

TEST(Timing, NoTrickGivesAFalseBound) {
  const Tally tally = try_programs(Style::Tricky);
  EXPECT_GT(tally.known, tally.programs / 8);
}

TEST(Timing, AnAnalysisHasEachRoutineAsDataEvenAfterAnError) {
  MemoryFileSystem files;
  files.set("a.s",
            "calli:f calli:g return\n"
            ":f\n%max_cycles 3\nbz:+ rareadi0:0 drop + return\n"
            ":g 0 seb intrecv return\n");
  const Analysis analysis = analyse({files}, {.paths = {"a.s"}});
  EXPECT_EQ(analysis.diagnostics.error_count(), 1);
  ASSERT_EQ(analysis.routines.size(), 3);
  const RoutineTiming& f = analysis.routines[1];
  EXPECT_EQ(f.name, "f");
  EXPECT_EQ(f.extent.start, 11);
  EXPECT_EQ(f.extent.size, 7);
  EXPECT_EQ(std::get<CycleRange>(f.cycles), (CycleRange{2, 5}));
  const auto& start = std::get<UnknownCycles>(analysis.routines[0].cycles);
  EXPECT_EQ(start.obstacle, Obstacle::BusWait);
  EXPECT_EQ(analysis.image->debug.name_address(start.address), "g+6");
}

}  // namespace
}  // namespace asmkit::testing::timing
