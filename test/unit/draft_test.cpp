#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

Settings draft() { return {"core0-draft"}; }

TEST(Draft, TheManualsProgramsAssembleAndRun) {
  const Cases cases = {{"subr calli\nret\nsubr:\nret", "160b0b 02000000"},
                       {"subr jumpi\nsubr:\nret", "170b 01000000"},
                       {"subr read0 call\nret\nsubr:\nret", "30580b0b 03000000"}};
  for (const auto& [source, cells] : cases) {
    const Built built(source, draft());
    EXPECT_EQ(built.program() + " " + built.data(), cells);
    EXPECT_EQ(run_image(built.image.value()).stop.kind, StopKind::Return);
  }
}

TEST(Draft, Runs) {
  expect_dstacks(
      {{"3 read0 e loopi 10 read0 i0 add e:", "[10,11,12]"},
       {"f calli 7 read0 ret f: read0 ret", "[7,7]"},
       {"5 read0 tpush f calli tread0 ret f: p0 tcopy tread1 ret", "[0,5,5]"},
       {"1 2 3 read0 read0 read0 rot1 copy0", "[2,3,1,3]"},
       {"-7 read0 2 read0 div cv1 cv0 -1 read0 dup mulu cv1 cv0", "[4294967293,4294967295,1,4294967294]"},
       {"-1 read0 p0 e les p0 e: 9 read0", "[9]"},
       {"-1 read0 inc p0 p0 addc 3 read0 1 read0 lsr e jo p0 e:", "[0,1,1]"},
       {"$top read0 setb1 8 read0 write1 get1 reads ret 0 top:", "[8]"},
       {"p0 seb h read0 iset ien flush ret h: cv1 ret", "[120]"},
       {"%macro push N\nN read0\n%endmacro\npush:4 push:{2 * 3}", "[4,6]"}},
      {.input = "x"}, draft());
}

}  // namespace
}  // namespace asmkit::testing
