#include "object/formats/sw.hpp"
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

Settings tml() { return {"tml"}; }

std::string tml_words(const std::string& source) {
  const Built built(source, tml());
  if (!built.image) return built.messages;
  std::string words;
  for (Address at = 0x4000; at < built.image->cells(Memory::Program); ++at)
    words += fmt::format("{:04X} ", built.image->cell(Memory::Program, at));
  return std::string(trim(words));
}

TEST(Tml, TheWorkedExample) {
  const std::string source = R"(int n; long sum;
BEGIN; n = 3; sum = 100000;
again: CALL step; GOTO again, n, GT; CALLS job; END;
step: sum += 70000; n -= 1; RET;
job: CALL inner; n = 99; RET;
inner: ABORT; RET;)";
  EXPECT_EQ(tml_words(source),
            "649C 21B0 0003 25B1 86A0 0001 7401 400E 7484 03B0 4006 1C01 4014 0001 3DB1 1170 0001 49B0 0001 "
            "0404 7401 4019 21B0 0063 0404 1C02 0404");
  EXPECT_EQ(run_source(source, {}, tml()).output, "n = 0\nsum = 310000\n");
  EXPECT_THAT(write_sw(Built(source, tml()).image.value(), Memory::Program),
              StartsWith("4000\r\n649C\r\n21B0\r\n3\r\n"));
}

TEST(Tml, Encodings) {
  const Cases cases = {
      {"CALL 0x4100, sum, LEQ;", "7589 03B1 4100"},
      {"SRL = 0;", "230E 0000"},
      {"N = SUM(h);", "29B0 03B2"},
      {"goto n; CALLS n;", "7600 03B0 1E01 03B0"},
      {"GOTO n, sum, EQ;", "77C0 03B1 03B0"},
      {"f = 1.5; f += -2; f = 0x10;", "25B3 8000 0001 3DB3 0000 FFFE 25B3 0010 0000"},
      {"sum -= -1; n = -n;", "4DB1 FFFF FFFF 31B0 03B0"},
      {"SRB MCR, 0xFFFE, 4;", "5909 FFFE 0004"},
      {"sum,dm = APOS;", "9015 03B1 0228"},
      {"(n),spi = 7; (n+),dm = sum; sum = (n),pm;", "90A8 03B0 0007 9035 03B0 03B1 9181 03B0 03B1"},
      {"(n),dm = 70000;", "90A5 03B0 1170 0001"},
      {"n >>= 3; sum <<= 15; sum = n << 16;", "8803 03B0 892F 03B1 8970 03B1 03B0"},
      {"\n10: /* a */ n = 1st; // b\n1st: GOTO 10;", "21B0 4002 7400 4000"}};
  for (const auto& [statements, words] : cases)
    EXPECT_EQ(tml_words("int n; long sum; fixed f;" + statements), words) << statements;
}

TEST(Tml, Runs) {
  const Cases cases = {
      {"f = -1.25; f += 3; END;", "n = 0\nf = 1.75\n"},
      {"n = 32767; n += 1; n >>= 14; END;", "n = -2\nf = 0\n"},
      {"n = 0x3B1; (n+),dm = 0.5; END;", "n = 947\nf = 0.5\n"},
      {"CALL r; END; r: n += 1; CALL r; RET;", "n = 12\nf = 0\nDER = 1\nMER = 16384\n"},
      {"RET; ABORT; END;", "n = 0\nf = 0\nDER = 2\n"},
      {"CALLS j; END; j: CALLS j; n = SRL; RET;", "n = 384\nf = 0\nMER = 16384\nSRL = 128\n"}};
  for (const auto& [statements, output] : cases)
    EXPECT_EQ(run_source("int n; fixed f;" + statements, {}, tml()).output, output) << statements;
  EXPECT_EQ(run_source("long a; a += a; END;", {.flags = {{"--set", "A=-100000"}}}, tml()).output,
            "a = -200000\n");
  EXPECT_EQ(run_source("int m; int Io @ 0x3B1; m = io; END;", {.flags = {{"--set", "IO=4"}}}, tml()).output,
            "m = 4\nIo = 4\n");
}

TEST(Tml, TheDisassemblerGetsBackInStepAtATarget) {
  const Built built("int n; GOTO on; .word 0xABCD, 0x21B0; on: n = 7; END;", tml());
  EXPECT_THAT(target_of(*built.image->isa).disassemble(*built.image), HasSubstr("on:\n        n = 0x0007;"));
}

TEST(Tml, ImagesWithSeveralBlocksAndUnknownWordsRoundTrip) {
  const std::string file =
      "7F00\r\n649C\r\nFFFF\r\n2400\r\n\r\n4000\r\n649C\r\n102\r\n1\r\n\r\n4003\r\n0\r\n\r\n";
  Sources sources;
  const Image image = read_sw(*find_isa("tml"), "a.sw", file.substr(0, file.size() - 4), sources);
  EXPECT_EQ(write_sw(Built(target_of(*image.isa).disassemble(image), tml()).image.value(), Memory::Program),
            file);
  EXPECT_THROW(read_sw(*image.isa, "a.sw", "4000\n1\n\n4000\n2\n", sources), Failure);
}

}  // namespace
}  // namespace asmkit::testing
