#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

TEST(Emulator, Stops) {
  const auto outcome = [](const std::string& source, std::uint64_t limit = 100000) {
    const Ran ran = run_source(source, {.max_steps = limit});
    const Json state = Json::parse(ran.state);
    return fmt::format("{} {} {} {}", state["stop"].get<std::string>(), state["steps"].dump(),
                       state["pc"].dump(), exit_status(ran.stop));
  };
  EXPECT_EQ(outcome(""), "end 0 0 0");
  EXPECT_EQ(outcome("nop nop", 2), "end 2 2 0");
  EXPECT_EQ(outcome("nop nop", 1), "limit 1 1 124");
  EXPECT_EQ(outcome("iloop:+ nop nop nop +", 99999), "limit 99999 5 124");
  EXPECT_EQ(outcome("nop return nop"), "return 2 1 0");
  EXPECT_EQ(outcome("1 seb 259 intsend nop"), "exit 4 12 3");
  EXPECT_EQ(outcome("0 seb intrecv"), "input 2 6 0");
  EXPECT_EQ(outcome("intrecv"), "deadlock 0 0 125");
  EXPECT_EQ(outcome("imm32"), "end 1 5 0");
  EXPECT_EQ(outcome("palign:0xC0,65536"), "end 65536 65536 0");
}

TEST(Emulator, AddressesWrapAndCodeCanBeStoredBeyondTheImage) {
  expect_dstacks({{"jmpi:{0x10000 + .x} 1 :x 2", "[2]"},
                  {"0x120794 0x8000 writep 0x8000 call", "[7]"},
                  {"0x12079400 0xFFFF writep 0 jmp", "[7]"},
                  {"0 1000 loop:+ i0 writepri:x nop addi :x pfill:0,4 + nop", "[499500]"},
                  {"0 2 loop:a 50 loop:b :op inc :b 0x0D .op writepo :a nop", "[0]"}});
}

TEST(Emulator, FaultHandlersReturnToTheNextInstruction) {
  Settings small;
  small.link.fitted.data = 100;
  const auto caught = [](int fault, const std::string& code) {
    return fmt::format(".h {} sef {} 2 return :h 1 return", fault, code);
  };
  expect_dstacks({{caught(0, "127 loop:+ 9 + 9"), "[1,2]"},
                  {caught(1, "9 add"), "[1,2]"},
                  {caught(2, "9 5 0 3 2 expect 2 expect 2 expect cv0"), "[9,1,2]"},
                  {caught(3, "9 5 0 6 2 expect 2 expect 2 expect cv0"), "[9,1,2]"},
                  {caught(4, "100 read 9 cv0"), "[9,1,2]"}},
                 {}, small);
}

TEST(Emulator, Coprocessor) {
  const auto ask = [](std::string_view operands) {
    return fmt::format("{} 2 expect 2 expect 2 expect cv0", operands);
  };
  expect_dstacks({{ask("-6 7 0"), "[4294967254]"},
                  {ask("-1 -1 1"), "[0]"},
                  {ask("-1 -1 2"), "[4294967294]"},
                  {ask("-7 2 3"), "[4294967293]"},
                  {ask("-7 2 4"), "[2147483644]"},
                  {ask("-7 2 5"), "[4294967295]"},
                  {ask("-7 2 6"), "[1]"},
                  {ask("0x80000000 -1 3"), "[2147483648]"}});
  expect_dstacks({{ask("-1 -1 2"), "[18446744073709551614]"},
                  {"-1 inc 0 carry 1 lsli:40 1 csli:-1", "[0,1,1099511627776,9223372036854775808]"}},
                 {}, {"core0-64"});
}

TEST(Emulator, InterruptsAndReset) {
  expect_dstacks(
      {{"$5 0 reads drop 0 seb .h intset inten intwait cv0 bi:+ 1 + return :h cv1 return", "[120,5,1]"},
       {"0 seb .h intset inten nop bni:+ 1 + bi:+ 2 + return :h return", "[1,2]"},
       {"63 0 expect cv0", "[120]"},
       {"0 seb 4 8 recv cv0 8 reads", "[0,120]"},
       {"3 0 set 1 0 set 1 usb 65 intsend 7", "[7]"},
       {"7 0 write 1 set1 -1 inc 9 .x reset 8 :x 0 reads get1 0 carry", "[7,0,0]"}},
      {.input = "x"});
  EXPECT_EQ(run_source("$\"hi 0 seb 2 0 send").output, "hi");
}

std::string with_worker(const std::string& main, const std::string& worker) {
  return fmt::format(
      "%macro start BUS\nBUS seb {{(.end - .worker + 3) / 4}} .worker inceptp\n%endmacro\n{} return :worker "
      "{} return :end",
      main, worker);
}

TEST(Cores, TalkByRendezvous) {
  expect_dstacks(
      {{with_worker("start:17 5 17 expect 6 17 expect cv1 cv0", "16 seb - intrecv cv1 inc intsend bra:-"),
        "[6,7]"},
       {with_worker("start:17 start:18 17 slb 50 loop:+ nop + intrecv cv0 intrecv cv0", "16 seb 0 intsend"),
        "[18,17]"},
       {with_worker("start:17 .h intset inten intwait return :h cv0 cv1", "50 loop:+ nop + 16 seb 9 intsend"),
        "[17,9]"},
       {with_worker("$1 $2 $3 start:17 3 0 send intrecv cv1",
                    "16 seb 2 8 recv 8 reads 9 reads 10 reads add add intsend"),
        "[3]"},
       {with_worker("17 bna:+ 1 + start:17 - 17 bna:- 2", "16 seb 0 intsend"), "[2]"},
       {"$0xA9A61094 $0 17 seb 0x10940794 0 write 0x12A9A6 1 write 2 0 incept intrecv cv1", "[7]"}},
      {.cores = 3});
}

TEST(Cores, Permissions) {
  const std::string guarded = "0xF0 0x10 setpa start:17 0xF0 0x20 setpa start:18 ";
  expect_dstacks(
      {{with_worker(guarded + "17 getbp 17 getba 18 getba getp", "intrecv"), "[240,16,32,0]"},
       // Each tries to kill the other and core 0, and then reports.
       {with_worker(guarded + "intrecv cv1 17 seb intrecv cv1", "0x70000 0 set kill 16 seb geta intsend"),
        "[32,16]"},
       {with_worker("0xF0 0x10 setpa start:17 intrecv 18 getbp 18 getba",
                    "0x0F 0xAB setpa 18 seb 0 0 incept 16 seb 0 intsend"),
        "[255,27]"}},
      {.cores = 3});
}

}  // namespace
}  // namespace asmkit::testing
