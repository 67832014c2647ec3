#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

using Files = std::vector<std::string>;

TEST(Language, Spellings) {
  expect_same({{"ADD Copy3 CVa IMM8:0X1f 0B11 0HfF NOP PFILL:1,2 Reads",
                "add copy3 cvA imm8:31 3 255 nop pfill:1,2 read cv0"},
               {"ret intien rot:31 copy:2 h7FFFFFFF ~0 ~0xFFFFFFFF imm8:~0x80 asri:~0",
                "return inten rot31 copy2 2147483647 -1 0 imm8:127 asri:255"},
               {"%const hFF 1\nhFF hFE", "1 254"},
               {"$-1 lsli:0x1F imm32:.x :x", "$4294967295 lsli:31 7"},
               {"'a' imm8:' ' imm8:'#' {'\\n'}", "97 imm8:32 imm8:35 10"},
               {"$1 :-1 :0XF $-1 $0XF $-2", "$1 1 1 $4294967294"},
               {":. :$ :hFF $. $$ $.. $hFF", "0 0 $0 0"}});
  expect_programs({{"writepori:x writepsri:x :x", "ba0600bb0300"}});
}

TEST(Language, LabelsMayHoldAnyCharacter) {
  for (const std::string name :
       {"..\"", ",\"", "'", "'a'", "a,{b", "%", "%if", "\"", "é€", "a:b", "@", "}", "\\"}) {
    const std::string uses = fmt::format("callri:{0} imm16:.{0} imm8:${0} .{0} $.{0} $${0}", name);
    expect_same({{fmt::format("nop $1 :{0} {1}\n%if 0\n{1} %else\nnop\n%endif", name, uses),
                  "nop $1 :x callri:x imm16:1 imm8:1 1 $1 $1 nop"}});
  }
}

TEST(Language, EveryCharacterOfALabelCounts) {
  for (std::size_t size = 1; size < 20; ++size) {
    const std::string stem(size, 'n');
    const Built built(
        Files{fmt::format(":{0} .{0}a :{0}a .{0}b :{0}b .{0}\n%local {0}b", stem), ":" + stem + "b"});
    EXPECT_EQ(built.program(), Built("5 10 0").program()) << size;
  }
}

TEST(Language, FilesShareNamedLabelsButNotAnonymousOnes) {
  EXPECT_EQ(Built(Files{"calli:b $1 :a", ":b $a bra:a palign:0xC0,15"}).program(),
            "1b0500000096010000001dfbffc0c0");
  EXPECT_EQ(Built({"%local x\n:x bra:x", "bra:x :x %local x", ":x nop"}).program(), "1d00001d0300c0");
}

TEST(Language, UntidyFirmwareThatFillsBothMemories) {
  std::string source = "0 seb 0 $high set0\n";
  for (int i = 0; i < 200; ++i)
    source += fmt::format("2 - dec dup bnz:- bz:+ ${0} + callri:2/ :w{0} $$w{0} $.2/ $\"a\"b# comment\n", i);
  source +=
      "imm8:33 writepri:..\" nop imm32 :..\" pfill:0,4 intsend imm16:$high reads return\n"
      ":2/ inc return palign:0xC0,65536 malign:0,0x9000 :high $77 malign:0,65536 :end";
  const Built built(source);
  ASSERT_TRUE(built.ok()) << built.messages;
  EXPECT_EQ(built.image->cells(Memory::Program), 65536);
  EXPECT_EQ(built.image->cells(Memory::Data), 65536);
  const Ran ran = run_image(*built.image);
  EXPECT_EQ(ran.output, "!");
  EXPECT_EQ(dstack_of(ran), "[200,77]");
}

TEST(Language, EveryWayOfSavingGivesTheSameCells) {
  const std::u16string text = u"# café\n:é 1\u00A0bra:é\n$\"€";
  std::string little;
  std::string big;
  for (const char16_t c : text) {
    little += {static_cast<char>(c), static_cast<char>(c >> 8)};
    big += {static_cast<char>(c >> 8), static_cast<char>(c)};
  }
  const std::string clean = "# café\n:é 1 bra:é\n$\"€\n";
  for (const std::string& saved :
       std::vector<std::string>{"\xEF\xBB\xBF" + clean, "\xFF\xFE" + little, "\xFE\xFF" + big, little, big,
                                "# café\r\n:é 1 bra:é\r\n$\"€\r\n\x1A", "# café\r:é 1\u00A0bra:é\r$\"€",
                                "# caf\xE9\n:\xE9 1\xA0"
                                "bra:\xE9\n$\"\x80",
                                "# caf\xE9\n:é 1 bra:é\n$\"€"}) {
    expect_same({{saved, clean}});
  }
}

TEST(Expressions, FollowCWithEveryCaseDefined) {
  const std::vector<std::pair<std::string, std::int64_t>> cases = {
      {"1 + 2 * 3", 7},         {"(1 + 2) * 3", 9},
      {"10 - 3 - 2", 5},        {"1 << 2 + 1", 8},
      {"1 | 2 ^ 3 & 4", 3},     {"1 & 3 == 3", 1},
      {"2 < 3 == 1", 1},        {"-7 / 2", -3},
      {"-7 % 2", -1},           {"-8 >> 1", -4},
      {"-1 >> 99", -1},         {"1 << 64", 0},
      {"!5 + ~0", -1},          {"- -3", 3},
      {"1_000 + 007", 1007},    {"0 && 1 / 0", 0},
      {"2 || 1 / 0", 1},        {"0 ? 1 / 0 : 0 ? 2 : 3", 3},
      {"1 ? 0 ? 4 : 5 : 6", 5}, {"'€'", 0x20AC},
      {"3 >= 3 != 2 <= 1", 1},  {"(1 << 63) / -1", INT64_MIN},
      {"(1 << 63) % -1", 0},    {"0x7FFFFFFFFFFFFFFF + 1", INT64_MIN},
      {"-(1 << 63)", INT64_MIN}};
  for (const auto& [text, value] : cases) {
    // The second has an address in it, so the linker works it out.
    const Built built(fmt::format(":zero ${{{0}}} ${{.zero + ({0})}}", text), {"core0-64"});
    ASSERT_TRUE(built.ok()) << built.messages;
    EXPECT_EQ(static_cast<std::int64_t>(built.image->cell(Memory::Data, 0)), value) << text;
    EXPECT_EQ(static_cast<std::int64_t>(built.image->cell(Memory::Data, 1)), value) << text;
  }
}

TEST(Expressions, StandWhereverANumberOrLabelCan) {
  expect_same(
      {{"%const N 3\nN {N * 2} imm8:N rot:{N} pfill:{N},{N - 1} ${N}", "3 6 imm8:3 rot3 pfill:3,2 $3"},
       {"$0 :t imm16:{$t + 4} bra:{.t} ${.\"2/\"} :2/ {. + $}", "$0 :t imm16:5 bra:t $6 8"},
       {"%const SIZE .b - .a\npfill:1,{SIZE} :a nop nop :b", "pfill:1,2 nop nop"},
       {"imm8:{.+ + 1} + bra:{2}", "imm8:3 - bra:-"}});
  expect_programs({{"jmpi:{0x100}", "1c00010000"}});
  expect_same({{"A B", "1 6"}}, {.defines = {"A", "B=2*3"}});
}

TEST(Directives, Data) {
  expect_same({{"%words 1, -1, \"a#é\" # comment\n%octets 1, \"é\\xFF\"",
                "$1 $-1 $97 $35 $233 pfill:1,1 pfill:0xC3,1 pfill:0xA9,1 pfill:255,1"},
               {"%STRING \"a b\\n\\u20AC\"", "$5 $97 $32 $98 $10 $0x20AC"},
               {"add %align 4\n$1 %align_data 2, 9\n%align 4\nadd", "add nop nop nop $1 $9 add"}});
}

TEST(Directives, ConditionalsAndRepeats) {
  expect_same(
      {{"%if 0\n1\n%if 1\n2\n%else\nbad\n%endif\n%elif 1\n3\n%elif 1\n4\n%else\n5\n%endif", "3"},
       {"%const A 0\n%ifdef A\n1\n%endif\n%ifndef B\n2\n%endif\n%ifdef B\n3\n%else\n4\n%endif", "1 2 4"},
       {"%repeat 2 I\n%repeat I + 1 J\n{I * 10 + J} $J\n%endrepeat\n%endrepeat\n%repeat 0\nbad\n%endrepeat",
        "0 10 11 $0 $0 $1"},
       {"%set N 1\n%repeat 3\n%set N N * 2\n%local x\n:x N bz:x\n%endrepeat", "- 2 bz:- - 4 bz:- - 8 bz:-"}});
}

TEST(Directives, Macros) {
  expect_same(
      {{"%macro M A B\nA imm8:B {A * B} $A\n%endmacro\nM:{1 + 1},3 M:-1,2", "2 imm8:3 6 $2 -1 imm8:2 -2 $-1"},
       {"%macro M OP TO\nOP:TO .TO\n%endmacro\nM:bz,+ + M:calli,x :x", "bz:+ .+ + calli:x .x :x"},
       {"%macro M\nbz:+ nop +\n%endmacro\nbra:+ M M +", "bra:++ bz:+ nop + bz:+ nop + ++"},
       {"%macro M\n%local x\n:x bra:x\n%endmacro\n:x M M bra:x", "-- - bra:- - bra:- bra:--"},
       {"%macro M NAME TEXT\n:NAME %string TEXT\n%endmacro\n$0 M:t,\"a, #\" $t", "$0 $4 $97 $44 $32 $35 1"},
       {"%macro DOWN N\n%if N\nN DOWN:{N - 1}\n%endif\n%endmacro\nDOWN:3", "3 2 1"},
       {"%macro MAKE NAME V\n%macro NAME\nV\n%endmacro\n%endmacro\nMAKE:seven,7 seven seven", "7 7"},
       {"%const X 1\n%macro INNER\nX\n%endmacro\n%macro OUTER X\nINNER X\n%endmacro\nOUTER:2", "1 2"},
       {"%begin a\nbz:{@a.end}\n%begin a\nbra:{@a.end} :{@a.end}\n%end a\nnop :{@a.end}\n%end a",
        "bz:++ bra:+ + nop ++"}});
}

TEST(Core064, WordsAndAddressesAreEightOctets) {
  const Settings wide{"core0-64"};
  expect_programs(
      {{"addi:-1 calli:x :x WORD_BITS", "80ffffffffffffffff1b12000000000000009440"},
       {"-1 0xFFFFFFFF imm64:0xFFFFFFFFFFFFFFFF", "96ffffffff97ffffffff0000000097ffffffffffffffff"}},
      wide);
  EXPECT_EQ(Built("$1 $\"a", wide).data(), "01000000000000006100000000000000");
}

}  // namespace
}  // namespace asmkit::testing
