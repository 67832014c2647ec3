#include <nlohmann/json.hpp>
#include "test/cli/helpers.hpp"

namespace asmkit::testing {
namespace {

using OtherTargets = Shell;

TEST_F(OtherTargets, EveryProgramOfBassGivesItsBytes) {
  for (std::filesystem::path source : files_below(SOURCE_DIR "/test/vectors/chip32-programs", ".asm")) {
    const Outcome built = sh("asm '" + source.string() +
                             "' -o a.bin 2> log; od -An -v -tx1 a.bin | tr -d ' \\n'; grep -c ' warning: "
                             ".*\\[-W' log >&2 || true");
    EXPECT_EQ(built.err, source.stem() == "warnings" ? "12\n" : "0\n") << source;
    EXPECT_EQ(built.out, ok("tr -d ' \\r\\n' < '" + source.replace_extension(".hex").string() + "'"))
        << source;
    ok("asm-dis --target chip32 a.bin | asm - -o b.bin; cmp a.bin b.bin");
  }
}

TEST_F(OtherTargets, Chip32NamesForRamWorkInTheDebugger) {
  write("arch.inc", "architecture chip32.vm");
  write("a.asm",
        "include \"arch.inc\"; output \"a.hex\", create; nop; ld r1,#0x100; ld.w (buf),r1; exit 0; base "
        "0x1b00; buf:");
  EXPECT_EQ(ok("asm a.asm; asm a.asm -f elf; wc -c < a.hex"), "12\n");
  EXPECT_THAT(ok("printf 'watch buf\\ncontinue' | asm-emu --debug a.elf"),
              HasSubstr("u32[buf] changes from 0 to 256"));
}

TEST_F(OtherTargets, AReloadStartsWithTheSlotsAsListed) {
  write("a.asm",
        "arch chip32.vm; nop; cmp r1,#0; jp nz,+; ld r1,#2; adjfs r0,r1; adjfo r0,r1; +; loadf r0; exit 0");
  EXPECT_EQ(ok("printf 01234567 > f; asm-emu a.asm -Wno-missing-core -Wno-missing-start --slot 0=f --reload "
               "0 --dump-bridge 0,8=-"),
            "01234567");
}

TEST_F(OtherTargets, TmlVariablesHaveAddressesInTheDebugger) {
  write("a.tml", "int s @ 0x3C0; s = 3; END;");
  EXPECT_THAT(ok("printf 'continue\\nx/d s\\nprint $APOS' | asm-emu --debug a.tml"),
              ::testing::EndsWith("data 0x03c0: 3\n(asm) print $APOS\n552 (0x228)\n"));
}

TEST_F(OtherTargets, OverloadsStayApartInMeasurements) {
  write("a.vir",
        "pkg a;\nfn main() -> vd { call f() -> vd; }\nfn f(bl) -> vd { nop; }\nfn f() -> vd { ld.lt int 1; "
        "call f(int) -> vd; }\nfn f(int) -> vd { nop; }");
  EXPECT_EQ(ok("asm-emu a.vir --coverage c --profile p; grep 'FN[FH]' c; grep ^fn= p | sort -u | wc -l"),
            "FNF:4\nFNH:3\n3\n");
}

TEST_F(OtherTargets, EachExampleGoesFromSourceToItsResult) {
  struct Example {
    std::string folder, target, sources, image, output, stop;
  };
  const std::vector<Example> examples = {
      {"loader", "chip32", "loader.asm", "a.bin", "No game file\n", "start"},
      {"countdown", "core0-draft", "main.s print.s", "a.bin", "5421\n", "print_digit"},
      {"sequence", "tml", "main.tml steps.tml", "a.sw", "steps = 7\ntravel = 280000\nexcess = 30000\n",
       "within"},
      {"primes", "vertex", "main.vir numbers.vir", "a.vbc", "2\n3\n5\n7\n11\n13\n17\n19\n23\n29\n",
       "is_prime"}};
  for (const auto& [name, target, sources, image, output, stop] : examples) {
    SCOPED_TRACE(name);
    const std::string start =
        "cd " + name + "; T='--target " + target + "' S='" + sources + "' I=" + image + "\n";
    ok("cp -r \"$SOURCE/examples/" + name + "\" .; " + start +
       R"(asm $T $S -o $I --map map --listing listing; asm $T -c $S
asm-link $(for s in $S; do echo ${s%.*}.o; done) -o two-$I; cmp $I two-$I
asm-dis $T $I | asm $T - -o again-$I; cmp $I again-$I; asm $T $S -o a.elf; asm-dis a.elf | asm $T - -o again-$I; cmp $I again-$I
for s in $S; do sed 's/$/\r/' $s | head -c -2 | iconv -t UTF-16 > saved; mv saved $s; done; asm $T $S -o again-$I; cmp $I again-$I)");
    EXPECT_EQ(ok(start + "asm-emu a.elf -Wno-failed-open --state state --trace trace --profile profile "
                         "--coverage coverage || true"),
              output);
    EXPECT_EQ(nlohmann::json::parse(read(name + "/state"))["steps"],
              std::ranges::count(read(name + "/trace"), '\n'));
    EXPECT_THAT(read(name + "/coverage"), HasSubstr("BRDA:"));
    const std::string session =
        ok(start + "printf 'break " + stop +
           "\\nrun\\nnext\\nbt\\ninfo registers\\nreverse-continue\\n' | asm-emu --debug a.elf");
    EXPECT_THAT(session, ::testing::AllOf(HasSubstr("(asm) reverse-continue\nBreakpoint 1,"),
                                          Not(HasSubstr("error"))));
    EXPECT_THAT(ok("asm --list-instructions --target " + target), HasSubstr(" instructions\n"));
  }
}

}  // namespace
}  // namespace asmkit::testing
