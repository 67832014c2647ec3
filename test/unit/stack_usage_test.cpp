#include <cstdlib>
#include <random>

#include "test/unit/helpers.hpp"

// The property: where --stack-usage gives an exact depth, no run gets deeper. ASM_PROPERTY_SCALE multiplies
// the number of programs, and ASM_PROPERTY_SEED chooses others.

namespace asmkit::testing::stack_usage {
namespace {

/// Writes programs that are mostly sound, with a few tricks that could hide a deep stack from the checker.
class Generator {
 public:
  explicit Generator(std::uint64_t seed) : random_(seed) {}

  std::string program() {
    routine_ = 0;
    std::string text = expand("<setup> <block> <block> <finish>\n");
    for (routine_ = 1; routine_ < routines; ++routine_)
      text += expand(fmt::format(":f{} <effect> <block> <leave>\n", routine_));
    routine_ = routines - 2;
    return text + expand(
                      ":handler <handler> return\n:on_fault <block> return\n"
                      ":worker <work> return\n:end\n");
  }

 private:
  static constexpr std::size_t routines = 5;
  static constexpr int deepest_nesting = 3;
  using Choices = std::vector<std::string_view>;

  std::size_t below(std::size_t limit) { return static_cast<std::size_t>(random_() % limit); }
  std::string pick(const Choices& choices) { return expand(choices[below(choices.size())]); }

  /// Replaces each <rule> by a random text of that kind, and each @ by a label of this pattern's own.
  std::string expand(std::string_view pattern) {
    const std::string label = fmt::format("l{}_", labels_++);
    std::string text;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
      if (pattern[i] == '<') {
        const std::size_t close = pattern.find('>', i);
        text += rule(pattern.substr(i + 1, close - i - 1));
        i = close;
      } else {
        text += pattern[i] == '@' ? label : std::string(1, pattern[i]);
      }
    }
    return text;
  }

  std::string rule(std::string_view name) {
    if (name == "block") return block();
    if (name == "count") return std::to_string(below(5));
    if (name == "callee") return fmt::format("f{}", std::min(routine_ + 1 + below(2), routines - 1));
    if (name == "word") return pick({"0", "1", "2", "getp", "getp inc", "i0", "0 reads", "get1"});
    if (name == "finish") return pick({"return", "return", "1 seb 0 intsend", "jmpi:end"});
    if (name == "leave") return pick({"return", "return", "return", "return", "return", "nop"});
    if (name == "effect")
      return below(4) > 0
                 ? ""
                 : pick({"\n%effect --\n", "\n%effect --\n", "\n%effect a -- b\n", "\n%effect -- ...\n"});
    if (name == "setup") {
      return pick({"", "", "1 2 3", "0 seb .handler intset inten", "0 seb .handler intset inten 1 2",
                   "0 seb .handler intset inten", "<fault>",
                   "17 seb {(.end - .worker + WORD_BYTES - 1) / WORD_BYTES} .worker inceptp"});
    }
    if (name == "fault")
      return pick({".on_fault 1 sef", ".on_fault 0 sef", "0 seb inten", "0 seb inten .handler intset"});
    if (name == "work")
      return pick({"<deep>", "<count> loop:@ 0 0 0 0 :@", "callri:@ :@ push0 push0", "- 0 jmpi:{0}"});
    if (name == "handler") return pick({"<block>", "<block>", "nop", "0 seb", "inc", "push0", "1 seb"});
    return pick({"1 2 3 4 5 6 7 8 ddrop ddrop ddrop ddrop", "push0 push1 push2 pop2 pop1 pop0",
                 "calli:<callee>", "2 loop:@a 2 loop:@b 2 loop:@c nop :@c nop :@b nop :@a nop"});  // "deep"
  }

  std::string block() {
    std::string text;
    ++nesting_;
    for (std::size_t count = 1 + below(2); count > 0; --count) text += statement() + " ";
    --nesting_;
    return text;
  }

  std::string statement() {
    if (nesting_ > deepest_nesting || routine_ + 1 == routines) {
      return pick({"nop", "1 drop", "1 2 add drop", "0 seb", "1 seb", "<word> 0 write", "push1 pop1", "0"});
    }
    if (below(8) == 0) return trick();
    return pick({"<deep>", "<deep>", "calli:<callee>", ".<callee> call", "<word> <block> drop",
                 "push0 <block> pop0", "<word> bz:@ <block> :@",
                 "<word> bnz:@a <block> bra:@b :@a <block> :@b", "<count> loop:@ <block> nop :@ nop",
                 "<word> loop:@ <block> nop :@ nop", "3 loop:@a <block> <word> bz:@b break :@b nop :@a nop",
                 "3 loop:@a <word> bz:@b continue :@b <block> nop :@a nop",
                 "iloop:@a <block> i0 2 bne:@b discard bra:@a :@b nop :@a nop",
                 "3 loop:@a i0 :@a <block> 3 loop:@b drop :@b nop", "2 :@ <block> dec dup bnz:@ drop"});
  }

  std::string trick() {
    return pick({
        "<word>",
        "drop",
        "push0",
        "<count> loop:@ 0 :@ nop",
        "<count> loop:@ push2 :@ nop",
        // An exit that may not be one
        "1 seb <block> 65 intsend <deep>",
        "1 seb calli:<callee> 65 intsend <deep>",
        "1 seb nop nop 65 intsend <deep>",
        "1 seb <word> bz:@ 0 seb :@ 65 intsend <deep>",
        "0 seb <word> bz:@ 1 seb :@ 65 intsend <deep>",
        "0 0 set inten <block> 0 seb inten",
        // Loops that are left open, or ended from elsewhere
        "2 loop:@a <word> bz:@b return :@b nop :@a nop",
        "3 loop:@ 0 calli:@ nop :@ nop",
        "bra:@c :@b bra:@a :@c 4 loop:@a calli:@b nop :@a nop",
        "2 loop:@ 2 loop:@ <block> nop :@ nop",
        "4 loop:@a 0 bra:@b pfill:0,1 :@b i0 2 bne:@c break :@c nop :@a <deep>",
        "2 loop:@a 2 loop:@b <word> bz:@a nop :@b nop :@a nop",
        "3 loop:@a 0 iloop:@b discard :@b :@a nop",
        // Computed jumps, and jumps to between a number and its use
        "<word> andi:1 dup dup add add .@a add jmp :@a bra:@b bra:@c :@b <deep> :@c",
        ".<callee> 1 write 1 reads call",
        "6 jmpi:{.@a + 0x10000} 1 :@a loop:@b 0 :@b nop",
        "getp bnz:@a 1 jmpi:{.@a + 5} :@a 0 bz:@b <deep> :@b",
        // Code that changes itself
        "0xB0 .@ writepo nop :@ nop",
        "0xE0 .@ writepo 0 :@ pfill:0xC0,2 drop",
        "9 .@a inc writepo nop :@a imm8:1 loop:@b 0 :@b nop",
        "0xB0 .@ getp add 1 add writepo nop :@ nop nop",
        "0xB0B0 .end writeps",
        "<word> bz:@ jmpi:<callee> :@",
        "0 reads bnz:@ 1 0 write .@ reset :@ <deep>",
    });
  }

  std::mt19937_64 random_;
  std::size_t labels_ = 0;
  std::size_t routine_ = 0;
  int nesting_ = 0;
};

/// Input that comes when the test says so, so that an interrupt can come at any instruction.
class TimedConsole final : public Console {
 public:
  std::optional<std::uint8_t> peek(std::uint64_t position) override {
    return await(position) ? std::optional<std::uint8_t>('x') : std::nullopt;
  }
  bool await(std::uint64_t position) override { return position < arrived; }
  void put(std::uint64_t /*position*/, std::uint8_t /*octet*/) override {}

  std::uint64_t arrived = 0;
};

using Depths = std::array<std::size_t, 4>;

Depths peaks_of_run(const Image& image, std::uint64_t seed) {
  constexpr int most_events = 600;
  std::mt19937_64 random(seed);
  const std::uint64_t pause = 2 + random() % 16;
  TimedConsole console;
  const auto machine = target_of(*image.isa).make_machine(image, console, {.cores = 2});
  Depths peaks{};
  for (int event = 0; event < most_events && machine->step(); ++event) {
    for (CoreIndex core = 0; core < machine->core_count(); ++core) {
      const std::vector<StackUse> stacks = machine->stack_use(core);
      for (std::size_t i = 0; i < peaks.size(); ++i) peaks[i] = std::max(peaks[i], stacks[i].depth);
    }
    if (random() % pause == 0) ++console.arrived;
  }
  return peaks;
}

TEST(StackUsage, AnExactDepthIsNeverBelowThePeakOfARun) {
  const std::uint64_t first_seed = from_environment("ASM_PROPERTY_SEED", 1) << 32;
  const std::uint64_t programs = 400 * from_environment("ASM_PROPERTY_SCALE", 1);
  Depths exact{};
  Depths reached{};
  for (std::uint64_t seed = first_seed; seed < first_seed + programs; ++seed) {
    const std::string source = Generator(seed).program();
    Settings settings{.target = seed % 4 == 0 ? "core0-64" : "core0", .warnings = {"stack-overflow"}};
    settings.link.fitted = {8192, 16};  // small memories make a machine quick to set up
    const Built built(source, settings);
    ASSERT_TRUE(built.ok()) << source << built.messages;
    const Depths peaks = peaks_of_run(*built.image, seed);
    const auto lines = split(built.stack_usage, '\n');
    for (std::size_t stack = 0; stack < peaks.size(); ++stack) {
      const auto depth = parse_digits(words_of(lines.at(stack + 1)).at(1), 10);
      if (!depth) continue;
      ASSERT_GE(*depth, peaks[stack]) << lines[stack + 1] << " on " << settings.target << "\n" << source;
      ++exact[stack];
      if (*depth == peaks[stack] && *depth > 0) ++reached[stack];
    }
  }
  // A checker that always said "unknown", or a huge depth, would pass the above.
  for (std::size_t stack = 0; stack < exact.size(); ++stack) {
    EXPECT_GT(exact[stack], programs / 8) << stack;
    EXPECT_GT(reached[stack], programs / 40) << stack;
  }
}

}  // namespace
}  // namespace asmkit::testing::stack_usage
