#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

Settings collecting() {
  return {.link = {.gc_sections = true, .fitted = {}, .section_starts = {}, .check_object = {}}};
}
Settings relaxing() {
  return {.link = {.relax = true, .fitted = {}, .section_starts = {}, .check_object = {}}};
}

TEST(Sections, FollowOneAnotherUnlessPlaced) {
  expect_same({{"%section a\n1\n%section b\n2\n%section a\n3", "1 3 2"},
               {"nop\n%section a at 4 data_at 2\n:a .a $$a\n%section b\nadd\n%endsection\n%endsection\nsub",
                "nop sub pfill:0,2 4 add $0 $0 $2"}});
  Settings moved;
  moved.link.section_starts["a"].program = 2;
  expect_same({{"nop\n%section a\nadd", "nop pfill:0,1 add"}}, moved);
}

TEST(Sections, CollectionDropsWhatNothingReaches) {
  expect_same(
      {{"calli:b return\n%section a\n:a calli:missing return\n%section b\n:b $t return\n%section "
        "t\n:t $.c\n%section c\n:c return\n%section u\n:u $9",
        "calli:b return :b $t return :t $.c :c return"},
       {"nop\n%section data\n:d $1\n%section fallen\nadd return\n%section dead\n:x sub", "nop add return"},
       {"bra:+ +\n%section next\nadd", "bra:+ + add"},
       {"return\n%section k keep\nadd return\n%section p at 4\nsub return",
        "return add return pfill:0,1 sub return"}},
      collecting());
}

TEST(Sections, CollectionKeepsWhatLabelsMeasure) {
  expect_same(
      {{"{$e - $s} return\n%section a\n:s $1\n%section b\n$2 $2\n%section c\n:e", "3 return $1 $2 $2"}},
      collecting());
}

TEST(Sections, CollectionKeepsWhatIsReachedWithNoLabel) {
  const std::string unused = "\n%section unused\n:unused add $9";
  for (const std::string source :
       {"jmpi:{.a + 6}\n%section a\n:a 1 return\n%section b\n2 return",
        "jmpi:{.a - 6}\n%section b\n2 return\n%section a\n:a 1 return",
        ".a 6 add jmp\n%section a\n:a 1 return\n%section b\n2 return",
        "0xC0 writepori:x nop :x return\n%section a\n2 return",
        "jmpi:{11}\n%section a\n1 return\n%section b\n2 return",
        "12 jmp\n%section a\n1 return\n%section b\n2 return", "1 imm8 return\n%section b\n2 return",
        "{$a + 1} reads return\n%section a\n:a $1\n%section b\n$2"}) {
    expect_same({{source + unused, source}}, collecting());
  }
  expect_same({{"{.b >> 8} return\n%section a\n:a add return\n%section b\n:b return", "0 return return"}},
              collecting());
}

TEST(Sections, LibrariesComeLastOnceAndOnlyIfUsed) {
  const std::string library =
      "%section f library\n:f inc return\n%endsection\n%section g library\n:g dec return\n%endsection\n";
  expect_same({{library + "1 calli:f", "1 calli:f return :f inc return"}, {library + "1", "1"}});
  EXPECT_EQ(Built({library + "calli:f", library + "jmpi:f"}).program(),
            Built("calli:f jmpi:f :f inc return").program());
}

/// Links `built` again, as `Built` keeps no image after an error.
Image link_despite_errors(const Built& built) {
  LinkOptions options;
  options.describe = true;
  Diagnostics diagnostics;
  Image image = link(*built.objects.at(0).isa, built.objects, {}, options, diagnostics);
  EXPECT_TRUE(diagnostics.failed());
  return image;
}

TEST(Linking, DescribesTheImageDespiteErrors) {
  const Built built(
      "calli:missing imm8:{.end + 300} jmpi:end imm8:{1 / (.end - .end)} :end return $.gone $1");
  const Image image = link_despite_errors(built);
  ASSERT_NE(image.debug.find_symbol("end"), nullptr);
  EXPECT_EQ(image.debug.find_symbol("end")->address.program, 14U);
  EXPECT_EQ(to_hex(image.octets.program), "1b0000000094001c0e000000940012");
  PerMemory<std::vector<bool>> unresolved;
  for (const Memory memory : all_memories) {
    for (const ImageLine& line : image.debug.lines[memory]) unresolved[memory].push_back(line.unresolved);
  }
  EXPECT_EQ(unresolved.program, (std::vector{true, true, false, true, false}));
  EXPECT_EQ(unresolved.data, (std::vector{true, false}));
}

TEST(Linking, GivesLabelsEvenWithoutALayout) {
  const Built built("nop :start pfill:0,{.end - .start + 1} :end");
  const Image image = link_despite_errors(built);
  ASSERT_NE(image.debug.find_symbol("start"), nullptr);
  EXPECT_EQ(image.debug.find_symbol("start")->address.program, 1U);
  EXPECT_TRUE(image.debug.lines.program.empty());
}

TEST(Relaxation, PicksTheShortestForm) {
  expect_same({{"1 -128 128 0xFFFFFFFF 32768 imm16:5 $x calli:x jmpi:x :x",
                "imm8:1 imm8:-128 imm16:128 imm8:-1 32768 imm8:5 imm8:0 callri:x bra:x :x"},
               {".x call :x 1 return", "imm8:.x call :x imm8:1 return"},
               {"jmpi:x pfill:0,32764 :x", "bra:x pfill:0,32764 :x"},
               {"jmpi:x pfill:0,32765 :x", "jmpi:x pfill:0,32765 :x"}},
              relaxing());
}

TEST(Relaxation, RewritesWhatIsOutOfReach) {
  const std::string far = " return pfill:0,40000 :x";
  expect_same({{"bz:x" + far, "bnz:+ jmpi:x +" + far},
               {"bles:x" + far, "bles:+ bra:++ + jmpi:x ++" + far},
               {"callri:x bra:x" + far, "calli:x jmpi:x" + far},
               {"writepri:x writepori:x" + far, "writepi:x .x writepo" + far}},
              relaxing());
}

TEST(Relaxation, LeavesAloneWhatTheProgramCouldTell) {
  expect_same({{"7 writepri:{.x + 1} nop :x 0 2", "imm8:7 writepri:{.x + 1} nop :x 0 imm8:2"},
               {"7 writepri:x nop imm32 :x pfill:0,4 2", "imm8:7 writepri:x nop imm32 :x pfill:0,4 imm8:2"},
               {"1 jmpi:{10} 2", "1 jmpi:{10} imm8:2"},
               {"1 palign:0,8 2", "1 palign:0,8 imm8:2"}},
              relaxing());
  for (const std::string source :
       {"5 .t add jmp :t jmpi:a jmpi:b :a 1 return :b 2", "0x1234 .x inc writep nop :x 0",
        "0x1234 0 2 3 :a 1 :b {.b - .a}", "1 bra pfill:8,1 pfill:0,1 2 3", "16 jmp 1 2 3",
        "1\n%section a at 0x20\n2 return", "1 %octets 0x1D, 8, 0\n2 3",
        "8 writepsri:{.b + 1} nop :b bra:+ + 1 2", "0x12345 .x addi8:6 writep nop :x 1 - 0 dup bz:- return",
        "0x12345 .x 6 add writep nop :x 1 - 0 dup bz:- return",
        "0x12345 .x 9 sub writep nop 0 bra:+ + nop nop :x return",
        "10 .t add jmp :t jmpi:a :one jmpi:b jmpi:c :a 1 return :b 2 return :c 3 return calli:one",
        "10 nop .t rot1 add jmp :t jmpi:a :one jmpi:b jmpi:c :a 1 return :b 2 return :c 3 return "
        "calli:one"}) {
    EXPECT_EQ(dstack_of(run_source(source, {}, relaxing())), dstack_of(run_source(source))) << source;
  }
}

TEST(Relaxation, SettlesAChainOfBranchesThatPushEachOtherOut) {
  // Each branch just reaches its target, until the next one grows.
  constexpr int links = 300;
  std::string source = "1";
  for (int i = 0; i < links; ++i) source += fmt::format(" dup bnz:t{} pfill:0xC0,16380 :t{} ", i, i - 2);
  const Ran ran =
      run_source(source + fmt::format("pfill:0xC0,16384 :t{} pfill:0xC0,40000 :t{} 2", links - 2, links - 1),
                 {}, relaxing());
  EXPECT_EQ(dstack_of(ran), "[1,2]");
}

}  // namespace
}  // namespace asmkit::testing
