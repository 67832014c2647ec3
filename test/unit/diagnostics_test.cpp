#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

TEST(Diagnostics, OneRunShowsAllInSourceOrder) {
  EXPECT_EQ(Built("calli:subrr\n\tadd imm8:256\n:subr é ad\n:subr").messages,
            R"(a.s:1:1: error: undefined label 'subrr'
calli:subrr
^~~~~~~~~~~
hint: did you mean 'subr'?
a.s:2:6: error: operand 256 is out of range (-128..255)
	add imm8:256
	    ^~~~~~~~
a.s:3:7: error: unknown token 'é'
:subr é ad
      ^
a.s:3:9: error: unknown token 'ad'
:subr é ad
        ^~
hint: did you mean 'add'?
a.s:4:1: error: label 'subr' is already defined
:subr
^~~~~
a.s:3:1: note: the first definition is here
:subr é ad
^~~~~
)");
}

TEST(Diagnostics, ShowTheChainThatLedThere) {
  EXPECT_EQ(Built("%macro M N\nbra:nowhere\n%endmacro\n%repeat 1\n  M:1\n%endrepeat").messages,
            R"(a.s:2:1: error: undefined label 'nowhere'
bra:nowhere
^~~~~~~~~~~
a.s:5:3: note: in macro 'M', used here
  M:1
  ^~~
a.s:4:1: note: in turn 0 of this %repeat
%repeat 1
^~~~~~~
)");
}

TEST(Diagnostics, Tokens) {
  expect_errors(
      {{"rot32", "a.s:1:1: error: unknown token 'rot32'\nhint: there are rot0 to rot31"},
       {"; note",
        "a.s:1:1: error: unknown token ';'\nhint: a comment begins with '#'\na.s:1:3: error: unknown token "
        "'note'"},
       {":f f",
        "a.s:1:4: error: unknown token 'f'\nhint: to call that label write calli:f; to push its address, .f "
        "or $f"},
       {"1_0", "a.s:1:1: error: unknown token '1_0'\nhint: a number with '_' goes in braces: {1_0}"},
       {"loop:",
        "a.s:1:1: error: 'loop' is an instruction, and its colon has no operand after it\nhint: an operand "
        "follows with no blank; to define a label, write ':loop'"},
       {"add:1", "a.s:1:1: error: 'add' takes no operand"},
       {"imm8:1+2", "a.s:1:6: error: '1+2' is not a number\nhint: an expression goes in braces"},
       {"imm64:1",
        "a.s:1:1: error: 'imm64' exists only on the 64-bit machine\nhint: that is --target core0-64"},
       {"pfill:1",
        "a.s:1:1: error: 'pfill' needs a value and a length\nhint: write pfill:0,16 with no blanks"},
       {":{x}", "a.s:1:2: error: a label's name cannot begin with '{'"},
       {"jmpi:0x100",
        "a.s:1:1: error: undefined label '0x100'\nhint: a label is expected here; for the number, write "
        "{0x100}"},
       {"%const N 1\n$N",
        "a.s:2:1: error: undefined label 'N'\nhint: a label is expected here; for the constant, write {N}"},
       {"%const SET 1\nSET",
        "a.s:2:1: error: 'SET' is both an instruction and a constant\nhint: write {SET} to push the "
        "constant, or rename it"},
       {"3 loop:+ bad +", "a.s:1:10: error: unknown token 'bad'\nhint: did you mean 'ba'?"},
       {"nop \x1B[2J", "a.s:1:5: error: unknown token '\\x1B[2J'"},
       {std::string("nop\n# \0\nnop", 11), "a.s:2:3: error: a source cannot hold a NUL octet"},
       {std::string("\x96\x01\0\0\0\x58", 6),
        "a.s:1:2: error: this is a binary file, not text: it holds NUL octets"},
       {std::string("\xFF\xFEn\0o", 5), "a.s:1:2: error: UTF-16 text is damaged or cut short here"}});
}

TEST(Diagnostics, Ranges) {
  expect_errors(
      {{"move0:-128", "a.s:1:1: error: operand -128 is out of range (-127..128)"},
       {"asri:-1", "a.s:1:1: error: operand -1 is out of range (0..255)"},
       {"writepre0:128", "a.s:1:1: error: operand 128 is out of range (-128..127)"},
       {"copy:32", "a.s:1:1: error: operand 32 is out of range (0..31)"},
       {"4294967296", "a.s:1:1: error: number 4294967296 is out of range (-2147483648..4294967295)"},
       {"0xFFFFFFFFFFFFFFFF",
        "a.s:1:1: error: number 0xFFFFFFFFFFFFFFFF is out of range (-2147483648..4294967295)"},
       {"$99999999999999999999999",
        "a.s:1:2: error: data word 99999999999999999999999 is out of range (-2147483648..4294967295)"},
       {"pfill:256,1", "a.s:1:1: error: fill value 256 is out of range (-128..255)"},
       {"mfill:0,-1", "a.s:1:1: error: length -1 is out of range (0..67108864)"},
       {"imm8:.x palign:0,256 :x", "a.s:1:1: error: operand 256 is out of range (-128..255)"},
       {"bra:x palign:0,32768 :x",
        "a.s:1:1: error: branch distance 32768 is out of range (-32768..32767)\nhint: --relax rewrites a "
        "branch that is out of reach"},
       {"loop:x pfill:0,65537 :x", "a.s:1:1: error: loop length 65537 is out of range (1..65536)"},
       {"loop:+ +", "a.s:1:1: error: this loop is empty: its body needs at least one instruction"},
       {"- iloop:-", "a.s:1:3: error: this loop ends before it begins: its end must be a later label"},
       {"bra:++ + bra:-",
        "a.s:1:5: error: there is no '++' label after this\na.s:1:14: error: there is no '-' label before "
        "this"}});
}

TEST(Diagnostics, ExpressionsAndDirectives) {
  expect_errors(
      {{"{1 / 0}", "a.s:1:1: error: division by zero"},
       {":x {1 << .x - 1}", "a.s:1:4: error: shift by a negative count"},
       {"{1 +}", "a.s:1:5: error: expected a number, a name or '('"},
       {"{1 2}", "a.s:1:4: error: expected an operator or '}'"},
       {"{(1}", "a.s:1:4: error: expected ')'"},
       {"{1", "a.s:1:1: error: '{' has no matching '}'"},
       {"%const LIMIT 1\n{LIMT}", "a.s:2:2: error: unknown constant 'LIMT'\nhint: did you mean 'LIMIT'?"},
       {"%const A 1\n%const A 2",
        "a.s:2:8: error: constant 'A' is already defined\nhint: %ifndef gives a default, and %set a name "
        "whose value changes"},
       {"%incldue \"x\"", "a.s:1:1: error: unknown directive '%incldue'\nhint: did you mean '%include'?"},
       {"%string \"a", "a.s:1:9: error: this text has no closing quote"},
       {"%string \"\\q\"", "a.s:1:10: error: unknown escape '\\q'\nhint: write \\\\ for a backslash"},
       {"%words 1 2", "a.s:1:10: error: expected a comma or the end of the line"},
       {"%align 1 add",
        "a.s:1:10: error: unexpected 'add' after %align\nhint: a directive takes the rest of its line"},
       {"%if 1\nnop", "a.s:1:1: error: this conditional has no %endif"},
       {"%if 0\n%else\n%else\n%endif", "a.s:3:1: error: %else cannot follow %else"},
       {":x\n%if .x\n%endif",
        "a.s:2:5: error: %if needs this value now, but addresses are known only to the linker"},
       {"%macro M\nnop", "a.s:1:1: error: this %macro has no %endmacro"},
       {"%endrepeat", "a.s:1:1: error: %endrepeat has no %repeat"},
       {"%macro add\n%endmacro", "a.s:1:8: error: 'add' is an instruction, so it cannot name a macro"},
       {"%macro M A\n%endmacro\nM", "a.s:3:1: error: macro 'M' takes 1 argument, but has 0 here"},
       {"%begin a\n%end b", "a.s:2:6: error: the innermost open block is 'a', not 'b'"},
       {"%begin a", "a.s:1:8: error: this 'a' block is never ended"},
       {"%error \"no\\nway\"", "a.s:1:1: error: no\\x0Away"},
       {"%assert 0", "a.s:1:1: error: assertion failed"},
       {"%assert .x < 1, \"too far\"\nnop :x", "a.s:1:1: error: assertion failed: too far"},
       {"%effect a b",
        "a.s:1:1: error: %effect needs one '--' between what the routine takes and what it leaves"},
       {"%allow unreachabel",
        "a.s:1:8: error: unknown warning 'unreachabel'\nhint: did you mean 'unreachable'?"},
       {"pfill:0,{.x ? 0 : 1} :x",
        "a.s:1:1: error: the length of this fill never settles: it depends on addresses that it moves"}});
}

TEST(Diagnostics, Limits) {
  const std::string too_large =
      "the program image would be larger than the limit of 256 MiB (268435456 octets)";
  expect_errors(
      {{"pfill:0,99999999999",
        "a.s:1:1: error: length 99999999999 is out of range (0..268435456)\nhint: " + too_large},
       {"pfill:0,200000000 pfill:0,200000000", "a.s:1:19: error: " + too_large},
       {"palign:0,268435456 nop", "a.s:1:20: error: " + too_large},
       {"%repeat 1 << 40\n%endrepeat",
        "a.s:1:9: error: repeat count 1099511627776 is out of range (0..4194304)"},
       {"%macro M\nM M\n%endmacro\nM",
        "a.s:2:1: error: macros, repeats and includes are nested more than 256 deep\nhint: a macro that uses "
        "itself needs an %if that ends it"},
       {"%words " + repeated("(", 5000), "a.s:1:264: error: expression is nested more than 256 deep"}});
  EXPECT_THAT(Built("%macro M N\n{N} M:N-N\n%endmacro\nM:1").messages, HasSubstr("nested more than"));
  EXPECT_THAT(Built(":x\n%set A .x\n%repeat 60\n%set A A + A\n%endrepeat").messages,
              HasSubstr("may have at most 4096 terms"));
}

TEST(Diagnostics, AreCappedAndShort) {
  const std::string messages = Built(repeated("bad ", 100000)).messages;
  EXPECT_THAT(messages,
              ::testing::EndsWith("asm: note: stopped after 100 errors; --max-errors 0 shows all\n"));
  EXPECT_LT(messages.size(), 60000);
}

TEST(Diagnostics, WarningFlagsWorkAsInGcc) {
  const auto with = [](std::vector<std::string> flags) {
    return headlines(Built("%warning \"w\"", {.warnings = std::move(flags)}).messages);
  };
  EXPECT_EQ(with({}), "a.s:1:1: warning: w [-Wuser]");
  EXPECT_EQ(with({"no-user", "all"}), "");
  EXPECT_EQ(with({"error"}), "a.s:1:1: error: w [-Werror=user]");
  EXPECT_EQ(with({"error", "no-error=user"}), "a.s:1:1: warning: w [-Wuser]");
}

}  // namespace
}  // namespace asmkit::testing
