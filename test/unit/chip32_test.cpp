#include <random>
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

Settings chip32() { return {"chip32"}; }
std::string loader(std::string_view statements) {
  return fmt::format("architecture chip32.vm\n{}", statements);
}

Json chip32_state(std::string_view statements, const RunSettings& run = {}) {
  return Json::parse(
      run_source(loader(fmt::format("jp fault; {}; exit 0; fault:; err r14,r15; exit 1", statements)), run,
                 chip32())
          .state);
}

TEST(Chip32, EveryEncodingOfBass) {
  const std::string table = slurp(test_folder / "vectors/chip32-encodings.tsv");
  const auto lines = split(trim(table), '\n');
  ASSERT_GT(lines.size(), 500);
  for (const std::string_view line : std::span(lines).subspan(1)) {
    const Built built(loader(split(line, '\t')[0]), chip32());
    EXPECT_EQ(built.program(), split(line, '\t')[1]) << line;
    EXPECT_EQ(built.messages, "");
  }
}

TEST(Chip32, ALoneReturnIsASpaceUnlessLinesEndSo) {
  expect_programs({{loader("nop // a\rexit 0\ndb \"a\rb\"\n"), "0000612062"},
                   {"architecture chip32.vm\rnop // a\rexit 0\r", "00000046"}},
                  chip32());
}

TEST(Chip32, Arithmetic) {
  // r1, r2, Z and C.
  const Cases cases = {
      {"ld r1,#-1; add r1,#1", "0 0 1 1"},
      {"ld r1,#1; sub r1,#2", "4294967295 0 0 1"},
      {"ld r1,#5; cmp r1,#5", "5 0 1 0"},
      {"ld r1,#6; bit r1,#1", "6 0 1 0"},
      {"ld r1,#7; bic r1,#2; or r1,#8; xor r1,#1", "12 0 0 0"},
      {"ld r1,#0x80000001; asl r1,#1", "2 0 0 1"},
      {"sec; ld r1,#1; rol r1,#4", "24 0 0 0"},
      {"dw 0x4703; ld r1,#2; ror r1,#2", "1073741824 0 0 1"},
      {"ld r1,#4; lsr r1,r2", "2 0 0 0"},
      {"ld r1,#17; ld r2,#5; div r1,r2", "3 2 0 0"},
      {"ld r1,#6; mul r1,r1", "36 0 0 0"},
      {"ld r1,#9; push r1; pop r2", "9 9 0 0"},
      {"ld r2,#0x1FFF; ld r1,#0x1234; ld.w (r2),r1; ld.b r1,(0)", "18 8191 0 0"},
      {"ld r2,#t; ld r3,#9; ld r1,#0xFFFF; crc r2,r3,r1,#0x1021; ld r2,#0; exit 0; t:; db \"123456789\",0",
       "10673 0 1 0"},
      {"ld r3,#a; ld r4,#b; test r3,r4; exit 0; a:; db \"ab\",0; b:; db \"abcd\",0", "0 0 1 0"},
      {"ld r3,#a; ld r4,#b; test r4,r3; exit 0; a:; db \"ab\",0; b:; db \"abcd\",0", "0 0 0 1"},
      {"call f; exit 0; f:; ld r1,#1; ret z; call nz,g; ret; g:; ld r2,#2; ret nc", "1 2 0 0"},
      {"ld r1,#1; gettime r1; ld r2,#2; gettime r2", "536938761 83520 0 0"}};
  for (const auto& [statements, expected] : cases) {
    const Json state = chip32_state(statements, {.flags = {{"--clock", "1000000000"}}});
    EXPECT_EQ(fmt::format("{} {} {} {}", state["registers"][1].dump(), state["registers"][2].dump(),
                          state["zero"].dump(), state["carry"].dump()),
              expected)
        << statements;
  }
}

TEST(Chip32, FaultsGoToAddress0) {
  const Cases cases = {{"nop; dw 0x0001", "1 4"},
                       {"-; call -", "2 2"},
                       {"ret", "3 2"},
                       {"div r1,r2", "4 2"},
                       {"close", "6 2"}};
  for (const auto& [statements, expected] : cases) {
    const Json state = chip32_state(statements);
    EXPECT_EQ(state["registers"][14].dump() + " " + state["registers"][15].dump(), expected) << statements;
    EXPECT_EQ(state["status"], 1);
  }
}

TEST(Chip32, MessagesAndTheBridge) {
  const std::string text =
      "ld r1,#0x1AB; hex.w r1; dec.b r1; ld r1,#t; printf r1; hex.b r0; exit 0; t:; db 10,\"" +
      repeated("x", 45) + "\",0,0";
  EXPECT_EQ(run_source(loader("nop; " + text), {}, chip32()).output,
            "01AB171\n" + repeated("x", 40) + "\n00\n");
  const Json state = chip32_state(
      "ld r1,#8; pmpw r1,r1; core r1; ld r2,#0x20; pmpr r2,r3; ld r2,#0xAB000002; ld r1,#0x100; xfill r1,r2; "
      "rset #0x00000001; ld r1,#0x200; ld r2,#5; rfill r1,r2; ld r1,#1; pmpbw r1,r3",
      {.flags = {{"--bridge", "0x20=0x1234"}}});
  EXPECT_EQ(state["bridge"],
            Json({{"4", 0x34}, {"32", 0x1234}, {"256", 0xABABABAB}, {"260", 0xABABABAB}, {"512", 0xFFFF}}));
  EXPECT_EQ(state["log"][1], Json({{"op", "core"}, {"id", 8}}));
}

TEST(Targets, AnyCellsRoundTrip) {
  std::mt19937 random(1);
  for (int round = 0; round < 150; ++round) {
    Image image;
    image.isa = find_isa(std::array{"chip32", "core0-draft", "tml"}[round % 3]);
    const Address origin = image.isa->memories.program.origin;
    image.octets.program.resize(2 * origin);
    for (std::size_t count = 2 + random() % 300; count > 0; --count) {
      image.octets.program.push_back(static_cast<std::uint8_t>(
          random() % 3 == 0 ? "\0\0ab\"\x60\x74\x90\x40\x88"[random() % 10] : random()));
    }
    image.octets.program.resize(image.cells(Memory::Program) * image.isa->cell_octets(Memory::Program));
    if (origin > 0) image.blocks.push_back({origin, image.cells(Memory::Program) - origin});
    for (int i = 0; image.isa->memories.data.loaded && i < 20; ++i)
      append_little(image.octets.data, random() >> (random() % 32), 4);
    const Built again(target_of(*image.isa).disassemble(image), {std::string(image.isa->name)});
    ASSERT_TRUE(again.ok()) << again.messages;
    EXPECT_TRUE(again.image->octets == image.octets) << image.isa->name;
  }
}

}  // namespace
}  // namespace asmkit::testing
