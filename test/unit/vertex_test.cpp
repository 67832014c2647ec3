#include "isa/vertex/bytecode.hpp"
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

Settings vertex_target() { return {"vertex", {}, {"no-missing-use"}}; }
std::string in_main(std::string_view body) {
  return fmt::format("pkg t;\npub fn main() -> vd {{\n{}\n}}\n", body);
}

TEST(Vertex, TheWorkedExamples) {
  const std::string release = R"(pkg demo.count
fn main() -> vd {
	lc {
		int
	}
	ld.lt int 2 // a comment
	st.lc 0
lb TOP
	ld.lc 0
	call std.cst:to_str(int) -> str
	call std.sio:writeln(str) -> vd
	ld.lc 0
	ld.lt int 1
	call std.opr:sub(int, int) -> int
	dup
	st.lc 0
	ld.lt int 0
	call std.cmp:gt(int, int) -> bl
	jmp.t TOP
	ret
})";
  const Built built(release, {"vertex"});
  EXPECT_EQ(built.messages, "");
  EXPECT_EQ(run_image(built.image.value()).output, "2\n1\n");
  EXPECT_THAT(built.program(),
              ::testing::AllOf(HasSubstr("0b0202000000000000000f00"), HasSubstr("0303544f50")));
  EXPECT_EQ(Built(target_of(*built.image->isa).disassemble(*built.image), {"vertex"}).program(),
            built.program());
  EXPECT_EQ(run_source("pkg demo.draft;\nuse std.sio;\nfn word() -> str {\n ld.lt str \"yes\";\n "
                       "ret;\n}\npub fn main() -> vd {\n nop;\n call word() -> str;\n"
                       " call std.sio:writeln(str) -> vd;\n ret;\n}",
                       {}, {"vertex"})
                .output,
            "yes\n");
}

TEST(Vertex, TheDefectsOfRelease2AreGone) {
  const std::string long_text = repeated("é", 200);
  const std::string source = R"(pkg t
gl {
  str "a b"
}
fn down(int) -> vd {
  lc {
    int
  }
  ld.pr 0
  st.lc 0
  ld.lc 0
  call std.cst:to_bl(int) -> bl
  jmp.f END
  ld.lt int 0
  dup
  st.pr 0
  call down(int) -> vd
lb END
  ld.lc 0
  call std.cst:to_str(int) -> str
  call std.sio:write(str) -> vd
}
fn main() -> vd {
  cn {
    str ")" + long_text + R"("
  }
  ld.lt int 1
  call down(int) -> vd
  ld.gl 0
  call std.sio:write(str) -> vd
  ld.gl 0
  ld.cn 0
  call std.sfn:cat(str, str) -> str
  call std.sio:write(str) -> vd
})";
  EXPECT_EQ(run_source(source, {}, vertex_target()).output, "01a ba b" + long_text);
}

TEST(Vertex, TheLibrary) {
  // Arguments, the function, and what is left on the stack.
  const std::vector<std::array<std::string, 3>> cases = {
      {"int -7|int 2", "opr:div(int, int) -> int", "[-3]"},
      {"int -7|int 2", "opr:mod(int, int) -> int", "[-1]"},
      {"int 9223372036854775807|int 1", "opr:add(int, int) -> int", "[-9223372036854775808]"},
      {"fl -.5|fl 3", "opr:mul(fl, fl) -> fl", "[-1.5]"},
      {"int 2|int 10", "opr:pwb(int, int) -> fl", "[1024]"},
      {"bl true", "opr:neg(bl) -> bl", "[false]"},
      {"int -1", "opr:to_hex(int) -> str", "[\"FFFFFFFFFFFFFFFF\"]"},
      {"str \"fF\"", "opr:to_dec(str) -> int", "[255]"},
      {"int 1|int 62", "opr.bit:shl(int, int) -> int", "[4611686018427387904]"},
      {"str \"a\"|str \"a\"", "cmp:eq(str, str) -> bl", "[true]"},
      {"fl 2|fl 3", "cmp:le(fl, fl) -> bl", "[true]"},
      {"fl 3.0", "cst:to_str(fl) -> str", "[\"3\"]"},
      {"fl -2.9", "cst:to_int(fl) -> int", "[-2]"},
      {"str \"aéz\"", "sfn:len(str) -> int", "[3]"},
      {"str \"aéz\"|int 1|int 1", "sfn:rem(str, int, int) -> str", "[\"az\"]"},
      {"str \"abc\"|int 3", "sfn:sub(str, int) -> str", "[\"\"]"},
      {"str \"ab\"|int 2", "sfn:rep(str, int) -> str", "[\"abab\"]"},
      {"str \" \"", "sfn:emp(str) -> bl", "[true]"},
      {"", "sio:readln() -> str", "[\"in\"]"},
      {"", "env:date() -> str", "[\"2001-09-09\"]"}};
  for (const auto& [arguments, function, expected] : cases) {
    const std::string pushes =
        arguments.empty() ? "" : joined(split(arguments, '|'), "", [](std::string_view each) {
          return fmt::format("ld.lt {}; ", each);
        });
    const Ran ran = run_source(in_main(pushes + "call std." + function + ";"),
                               {.input = "in\r\n", .flags = {{"--clock", "1000000000"}}}, vertex_target());
    EXPECT_TRUE(ran.stop.normal()) << function << ": " << ran.stop.cause;
    EXPECT_EQ(Json::parse(ran.state)["stack"].dump(), expected) << function;
  }
}

TEST(Vertex, APublicMainComesBeforeAPrivateOne) {
  const Built built(
      std::vector<std::string>{"pkg tests; fn main() -> vd { ld.lt int 1; }", in_main("ld.lt int 2;")},
      vertex_target());
  EXPECT_EQ(Json::parse(run_image(built.image.value()).state)["stack"].dump(), "[2]");
}

TEST(Vertex, Version1OpensWholeAndDamageIsRefused) {
  const std::string stored = slurp(test_folder / "samples/v1/primes.vbc");
  Image image;
  image.isa = find_isa("vertex");
  image.octets.program.assign(stored.begin(), stored.end());
  EXPECT_EQ(run_image(image).output, "2\n3\n5\n7\n11\n13\n17\n19\n23\n29\n");
  for (std::size_t at = 0; at < stored.size(); ++at) {
    Bytes damaged = image.octets.program;
    damaged[at] ^= 2;
    EXPECT_THROW(vertex::load(damaged), Failure) << at;
    EXPECT_THROW(vertex::load(ByteView(image.octets.program).first(at)), Failure) << at;
  }
  // With a sound checksum, the verifier still refuses a dup that has become a pop.
  image.octets.program[stored.find("\x07\x04")] = 6;
  EXPECT_THROW(vertex::seal(image.octets.program), Failure);
}

}  // namespace
}  // namespace asmkit::testing
