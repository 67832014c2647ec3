#include "test/cli/helpers.hpp"

namespace asmkit::testing {
namespace {

using Asm = Shell;

TEST_F(Asm, WritesTheProgramAndDataImages) {
  write("a.s", "add $1");
  ok("asm a.s -o a.bin; asm a.s -f hex-list -o prog -o data");
  EXPECT_EQ(read("a.bin") + read("a.data.bin"), std::string("\x58\1\0\0\0", 5));
  EXPECT_EQ(read("prog") + read("data"), "58\n00000001\n");
  ok("echo sub | asm - -o a.bin; echo sub > b.s; asm b.s");
  EXPECT_EQ(read("a.data.bin"), "");
  EXPECT_EQ(files(), "a.bin a.data.bin a.s b.bin b.s data prog\n");
}

TEST_F(Asm, AFailedRunLeavesNoOutput) {
  ok("echo 'add $1' > a.s; asm a.s -o a.bin -MD --map a.map; echo 'bad bra:x' > a.s");
  EXPECT_EQ(fails("asm a.s -o a.bin -MD --map a.map"), "a.s:1:1: error: unknown token 'bad'");
  EXPECT_EQ(files(), "a.s\n");
}

TEST_F(Asm, NamesTheCauseOfEachFileProblem) {
  ok("echo '1 $2' > a.s; asm a.s -o keep.bin; mkdir dir; ln a.s same; echo '%incbin \"keep.bin\"' > i.s; "
     "truncate -s 257M big.s");
  EXPECT_EQ(fails("asm none.s -o a.bin"), "asm: error: cannot read 'none.s': No such file or directory");
  EXPECT_EQ(fails("asm dir -o a.bin"), "asm: error: cannot read 'dir': Is a directory");
  EXPECT_EQ(fails("asm big.s -o a.bin"),
            "asm: error: cannot read 'big.s': it is larger than the limit of 256 MiB");
  EXPECT_EQ(fails("asm keep.bin -o a.bin"),
            "keep.bin:1:2: error: this is a binary file, not text: it holds NUL octets");
  EXPECT_EQ(fails("asm a.s -o a.bin -o none/data"),
            "asm: error: cannot write 'none/data': No such file or directory");
  EXPECT_EQ(fails("asm a.s -o dir"), "asm: error: cannot write 'dir': Is a directory");
  EXPECT_EQ(fails("asm a.s -o same"), "asm: error: the output 'same' is also an input");
  EXPECT_EQ(fails("asm i.s -o keep.bin"), "asm: error: the output 'keep.bin' is also an input");
  EXPECT_EQ(fails("asm a.s -o x -o ./x"), "asm: error: './x' is named for two outputs");
  EXPECT_EQ(fails("asm keep.bin -o a.s"),
            "asm: error: the output 'a.s' is named like a source, and will not be written");
  EXPECT_EQ(files(), "a.s big.s dir i.s keep.bin keep.data.bin same\n");
}

TEST_F(Asm, BadUsageIsStatus2) {
  EXPECT_EQ(fails("asm", 2), "asm: error: no input files");
  EXPECT_EQ(fails("asm a.s --relx", 2), "asm: error: unknown option '--relx'; did you mean '--relax'?");
  EXPECT_EQ(fails("asm a.s -Wno-unreachabel", 2),
            "asm: error: unknown warning option '-Wno-unreachabel'; did you mean 'unreachable'?");
  EXPECT_EQ(fails("asm-emu a.s --cores 17", 2),
            "asm-emu: error: --cores takes a number from 1 to 16, not '17'");
  for (const std::string program : {"asm", "asm-link", "asm-dis", "asm-emu", "uasm"}) {
    EXPECT_THAT(ok(program + " --version"), StartsWith(program + " 1."));
    EXPECT_THAT(ok(program + " --help"), HasSubstr("Usage: " + program));
  }
}

TEST_F(Asm, StreamsAreWrittenAndNeverReplaced) {
  ok("echo add > a.s; echo 'add $1' > d.s; echo 'pfill:0,1000000' > big.s; touch real; ln -s real link");
  EXPECT_EQ(ok("asm a.s -o -; asm a.s -o /dev/stdout; asm d.s -o /dev/null; asm a.s -o link; test -L link; "
               "test -c /dev/null; cat real"),
            "XXX");
  EXPECT_EQ(fails("asm d.s -o /dev/stdout"),
            "asm: error: this program has a data image, which cannot go beside '/dev/stdout'");
  EXPECT_EQ(fails("asm d.s -o a.bin -o /dev/full"),
            "asm: error: cannot write '/dev/full': No space left on device");
  EXPECT_EQ(fails("set -o pipefail; asm big.s -o - | true"),
            "asm: error: cannot write standard output: Broken pipe");
  EXPECT_EQ(fails("ulimit -f 100; asm big.s -o big.bin"),
            "asm: error: cannot write 'big.bin': File too large");
  EXPECT_EQ(files(), "a.s big.s d.s link real\n");
}

TEST_F(Asm, AKillLeavesAMatchingPairOrNoProgram) {
  ok(R"(echo 'pfill:1,9 mfill:1,9' > old.s; echo 'pfill:2,4000000 mfill:2,1000000' > new.s
asm old.s -o old.bin; asm new.s -o new.bin
for delay in $(seq 0.001 0.002 0.04); do
  asm old.s -o fw.bin
  (timeout -s KILL $delay asm new.s -o fw.bin || true) 2>/dev/null
  test ! -e fw.bin || { cmp -s fw.bin old.bin && cmp fw.data.bin old.data.bin; } || { cmp fw.bin new.bin && cmp fw.data.bin new.data.bin; }
done)");
}

TEST_F(Asm, ParallelBuildsShareAFolder) {
  EXPECT_EQ(ok("for i in $(seq 20); do echo \"imm8:$i \\$$i\" | asm - -f hex-list -o $i.mem & done; wait; "
               "cat 12.mem 12.data.mem; ls -A | wc -l"),
            "94\n0C\n0000000C\n40\n");
}

#ifndef SANITIZED  // AddressSanitizer reserves terabytes, and is too slow to reach these limits
TEST_F(Asm, RefusesEndlessInputUnderAMemoryCap) {
  const std::string capped = "ulimit -v 1048576; asm -c -o a.o ";
  write("bomb.s", "%macro M N\n%if N\nM:{N-1} M:{N-1}\n%endif\n%endmacro\nM:60");
  write("text.s", "%repeat 9000\n%repeat 9000\n#" + std::string(9000, '.') + "\n%endrepeat\n%endrepeat");
  EXPECT_THAT(fails(capped + "bomb.s"), HasSubstr("expands to more than 4194304 macro uses"));
  EXPECT_THAT(fails(capped + "text.s"), HasSubstr("expands to more than 256 MiB"));
  EXPECT_THAT(fails(capped + "/dev/zero"), HasSubstr("larger than the limit of 256 MiB"));
}
#endif

TEST_F(Asm, IncludesAreFoundInOrderAndCyclesRefused) {
  write("src/a.s",
        "%include \"x.inc\"\n%include \"y.inc\"\n%include \"y.inc\"\n%incbin \"blob\"\n%incbin \"blob\", "
        "data\n%incbin \"blob\", words");
  write("src/x.inc", "add");
  write("inc/x.inc", "bad");
  write("inc/y.inc", "%once\nsub");
  write("inc/blob", "AB");
  EXPECT_EQ(ok("asm src/a.s -I inc -f hex-list -o - -o - | xargs"),
            "58 59 41 42 00000041 00000042 00004241\n");
  EXPECT_EQ(fails("asm src/a.s"), "src/a.s:2:10: error: cannot find 'y.inc'");
  write("p.s", "%include \"q.s\"");
  write("q.s", "%include \"./p.s\"");
  EXPECT_EQ(sh("asm p.s").err,
            "q.s:1:10: error: include cycle: './p.s' includes itself\n%include \"./p.s\"\n         ^~~~~~~\n"
            "hint: %once at the top of a file has it read only once\np.s:1:1: note: in the file included "
            "here\n%include \"q.s\"\n^~~~~~~~\n");
  write("guarded.s", "%ifndef G\n%const G 1\n%include \"guarded.s\"\nadd\n%endif");
  EXPECT_EQ(ok("asm guarded.s -o -"), "X");
}

TEST_F(Asm, DepfilesSuitMakeAndNinja) {
  NEED_PROGRAMS("make ninja");
  write("a.s", "%include \"a b#$c:d.inc\"");
  write("a b#$c:d.inc", "add");
  write("Makefile", "out.bin: a.s\n\tasm a.s -o $@ -MD -MP\n-include out.d\n");
  write(
      "build.ninja",
      "rule asm\n  command = asm $in -o $out -MD -MF $out.d -MP\n  depfile = $out.d\nbuild n.bin: asm a.s\n");
  ok("touch -d '1 hour ago' a*; make; ninja; make -q");
  EXPECT_EQ(ok("ninja"), "ninja: no work to do.\n");
  EXPECT_EQ(ok("sleep 0.1; echo sub > a\\ *; make -s; ninja >/dev/null; cat out.bin n.bin"), "YY");
  EXPECT_EQ(ok("rm a\\ *; echo lsl > a.s; make -s; cat out.bin"), "Z");
  write("x=%[1]*.inc", "add");
  EXPECT_EQ(ok("echo '%include \"x=%[1]*.inc\"' > a.s; touch -d '1 hour ago' a.s x=*; rm out.bin; make -s; "
               "make -q; sleep 0.1; echo sub > x=*; make -s; cat out.bin"),
            "Y");
  EXPECT_EQ(ok("echo add > b.s; asm b.s -MD -MF - -MT '$(X)' -MQ 'a b'"), "$(X) a\\ b: b.s\n");
}

TEST_F(Asm, TwoStepsGiveWhatOneDoes) {
  NEED_PROGRAMS("ar readelf");
  ok(R"(echo 'calli:f $1 return' > main.s; echo ':f jmpi:g' > f.s; echo ':g 7 return' > g.s; echo ':h bra:missing' > h.s
asm -c main.s f.s g.s h.s; ar rcs libone.a h.o f.o; ar rcS libtwo.a g.o; readelf -hSs main.o
for flags in '-o x.bin' '--relax -o x.elf'; do
  asm main.s f.s g.s $flags; mv x.??? one
  asm-link libtwo.a main.o -L . -lone $flags; cmp x.??? one
  asm main.s f.o libtwo.a $flags; cmp x.??? one; rm x.*
done
cp main.o first.o; asm -c main.s; cmp main.o first.o; rm h.s)");
  EXPECT_EQ(sh("asm-link h.o").err,
            "h.s:1:4: error: undefined label 'missing'\n:h bra:missing\n   ^~~~~~~~~~~\n");
}

TEST_F(Asm, BadObjectsGetAClearError) {
  NEED_PROGRAMS("ar");
  ok(R"(echo 'calli:f' > a.s; asm -c a.s; asm -c a.s --target core0-64 -o wide.o; echo add | asm - -o a.elf
head -c 100 a.o > cut.o; LC_ALL=C sed 's/calli:f/calli:g/' a.o > changed.o; LC_ALL=C sed 's/asm\x1a\x01/asm\x1a\x09/' a.o > new.o
ar rc lib.a a.o; head -c 300 lib.a > cut.a; ar rc text.a a.s; ar rcT thin.a a.o; cp /bin/true foreign.o)");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"cut.o", "its section table is malformed or cut short"},
      {"changed.o", "it is damaged: its checksum is wrong"},
      {"new.o", "it has format version 9, and this release reads up to version 1"},
      {"foreign.o", "from another toolchain"},
      {"wide.o", "it is for core0-64, and this build is for core0"},
      {"a.elf", "it is a linked image"},
      {"a.s", "it is not an object file"},
      {"cut.a", "it is damaged"},
      {"text.a", "'text.a(a.s)': it is not an object file"},
      {"thin.a", "it is a thin archive"},
      {"-lnone", "cannot find 'libnone.a'"}};
  for (const auto& [input, cause] : cases)
    EXPECT_THAT(fails("asm-link a.o -o out " + input), HasSubstr(cause));
}

TEST_F(Asm, MapAndListing) {
  write("a.s", ":start 1 return $7\n# comment\n%section unused\n:spare nop\n");
  ok("asm a.s --gc-sections --relax --program-size 16 --map a.map --listing a.lst");
  EXPECT_THAT(read("a.map"), HasSubstr("program: 3 octets used, 13 free of 16\n"));
  EXPECT_THAT(
      read("a.map"),
      HasSubstr(
          "Dropped\n  program size data size  section (file)\n             1         0  unused (a.s)\n"));
  EXPECT_THAT(read("a.map"), HasSubstr("0x00000000  0x00000000  start  a.s:1\n"));
  EXPECT_THAT(
      read("a.lst"),
      StartsWith(
          "File a.s\nP 000000  94 01 12                     1  :start 1 return $7\nD 000000  00000007\n"));
  EXPECT_THAT(ok("asm a.s --stack-usage"), HasSubstr("dstack: 1 of 127"));
}

TEST_F(Asm, UasmTakesTheOriginalCommandLine) {
  write("src/a.asm", "add $0x01020304");
  write("src/b.asm", "sub");
  write("u0-32.json", "\xEF\xBB\xBF{\"segment_widths\": [1, 4], \"rules\": []}");
  write("u0-64.json", "{\"segment_widths\": [1, 8]}");
  write("cut.json", "{\n\"segment_widths\": [1,");
  EXPECT_EQ(ok("mkdir out; uasm -f hex-list -c u0-32.json -o out/prog -o out/data src/*.asm; cat out/prog "
               "out/data"),
            "58\n59\n01020304\n");
  EXPECT_EQ(ok("uasm --format big-endian --config absent.json src/*.asm; cat oseg0 oseg1"), "XY\1\2\3\4");
  EXPECT_THAT(fails("uasm -c u0-64.json src/a.asm"), HasSubstr("only u0-32 is supported"));
  EXPECT_THAT(fails("uasm -c cut.json src/a.asm"), StartsWith("cut.json:2:"));
}

}  // namespace
}  // namespace asmkit::testing
