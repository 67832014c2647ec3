#include "test/cli/helpers.hpp"

namespace asmkit::testing {
namespace {

/// Both memories pass 64 KiB, where record formats change their addresses.
class Formats : public Shell {
 protected:
  Formats() {
    write(
        "a.s",
        "0 seb $text reads intsend return\n%repeat 300 I\n%octets I & 255\n%words I * 0xD1B54B\n%endrepeat\n"
        "palign:7,65541 add malign:9,16390 :text $\"A");
    ok("asm a.s -o a.bin");
  }
};

TEST_F(Formats, ObjcopyAndSrecordReadTheSameOctets) {
  NEED_PROGRAMS("objcopy srec_cat");
  ok(R"(asm a.s -o a.hex; asm a.s -o a.srec; asm a.s -o a.mif; asm a.s -o a.elf; asm a.s -f ihex-words -o w.hex
for part in a a.data; do
  objcopy -I ihex -O binary $part.hex got; cmp got $part.bin
  objcopy -I srec -O binary $part.srec got; cmp got $part.bin
  srec_cat $part.hex -intel -o got -binary; cmp got $part.bin
  srec_cat $part.srec -o got -binary; cmp got $part.bin
  srec_cat $part.mif -mif -o got -binary; cmp got $part.bin
done
objcopy -I elf32-little -O binary -j .text a.elf got; cmp got a.bin
objcopy -I elf32-little -O binary -j .data a.elf got; cmp got a.data.bin
objcopy -I ihex -O binary w.hex got; cmp got a.bin; readelf -a a.elf)");
}

TEST_F(Formats, VerilogReadsHexLists) {
  NEED_PROGRAMS("iverilog vvp");
  write("bench.v", R"(module bench;
  reg [7:0] code [0:65541];
  reg [31:0] data [0:16390];
  initial begin
    $readmemh("a.mem", code); $readmemh("a.data.mem", data);
    $display("%h %h %h %h", code[0], code[65541], data[299], data[16390]);
  end
endmodule)");
  EXPECT_EQ(ok("asm a.s -o a.mem; iverilog bench.v -o bench; vvp bench"), "96 58 f4eebe99 00000041\n");
}

TEST_F(Formats, QuartusAndXilinxFilesCountCells) {
  write("b.s", "add $0x11223344 $5");
  ok("asm b.s -o b.mif --data-size 8; asm b.s -o b.coe; asm b.s -f ihex-words -o b.hex");
  EXPECT_EQ(read("b.data.mif"),
            "DEPTH = 8;\nWIDTH = 32;\nADDRESS_RADIX = HEX;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n0000 : "
            "11223344;\n0001 : 00000005;\n[0002..0007] : 00000000;\nEND;\n");
  EXPECT_EQ(read("b.data.coe"),
            "memory_initialization_radix=16;\nmemory_initialization_vector=\n11223344,\n00000005;\n");
  EXPECT_THAT(fails("asm-emu b.hex"), HasSubstr("if its addresses count words, give -f ihex-words"));
  EXPECT_EQ(read("b.data.hex"), ":040000001122334452\n:0400010000000005F6\n:00000001FF\n");
  ok("asm a.s -o a.coe; asm a.s -o a.mem; for part in a a.data; do tail -n +3 $part.coe | tr -d ',;' | cmp - "
     "$part.mem; done");
}

TEST_F(Formats, TheEmulatorAndDisassemblerLoadThem) {
  EXPECT_EQ(ok(R"(for name in a.bin a.elf a.mem a.hex a.srec; do
  asm a.s -o $name; asm-emu $name; asm-dis $name | asm - -o again.bin; cmp again.bin a.bin; cmp again.data.bin a.data.bin
done
asm a.s -f hex-list -o prog -o data; sed -i 's/$/\r/' prog; asm-emu prog --data data)"),
            "AAAAAA");
  EXPECT_THAT(ok("asm-dis a.elf"), HasSubstr("imm32:$text"));
  EXPECT_EQ(fails("printf '58\\n5G\\n' > bad.mem; asm-emu bad.mem"),
            "bad.mem:2:1: error: '5G' is not a hex number");
  EXPECT_EQ(fails("sed -i '2s/0/1/5' a.hex; asm-emu a.hex"), "a.hex:2:1: error: wrong checksum");
  EXPECT_EQ(fails("printf abc > a.data.bin; asm-dis a.bin"),
            "asm-dis: error: 'a.data.bin' is no data image: it has 3 octets, and a word is 4");
}

TEST_F(Formats, TheDisassemblerLabelsTargetsInBothImages) {
  EXPECT_EQ(ok("echo '$1 :v $\"text - $v set0 writepri:x bz:- imm8 :x pfill:5,1' | asm - -o b.bin; asm-dis "
               "b.bin | sed 's/ *#.*//' | xargs -d '\\n'"),
            " :L0000     imm32:$D0001     set0     writepri:L000D     bz:L0000     imm8 :L000D     "
            "pfill:0x05,1      $1 :D0001     $\"text\n");
}

}  // namespace
}  // namespace asmkit::testing
