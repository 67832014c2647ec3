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
  // Arguments, the function, and what is left on the stack or why the run stops.
  const std::vector<std::array<std::string, 3>> cases = {
      {"int -7|int 2", "opr:div(int, int) -> int", "[-3]"},
      {"int -7|int 2", "opr:mod(int, int) -> int", "[-1]"},
      {"int 1|int 0", "opr:div(int, int) -> int", "division by zero"},
      {"int 9223372036854775807|int 1", "opr:add(int, int) -> int", "[-9223372036854775808]"},
      {"fl -.5|fl 3", "opr:mul(fl, fl) -> fl", "[-1.5]"},
      {"int 2|int 10", "opr:pwb(int, int) -> fl", "[1024]"},
      {"bl true", "opr:neg(bl) -> bl", "[false]"},
      {"int -1", "opr:to_hex(int) -> str", "[\"FFFFFFFFFFFFFFFF\"]"},
      {"str \"fF\"", "opr:to_dec(str) -> int", "[255]"},
      {"int 1|int 62", "opr.bit:shl(int, int) -> int", "[4611686018427387904]"},
      {"int 1|int 64", "opr.bit:shl(int, int) -> int", "shift count 64 is out of range (0..63)"},
      {"str \"a\"|str \"a\"", "cmp:eq(str, str) -> bl", "[true]"},
      {"fl 2|fl 3", "cmp:le(fl, fl) -> bl", "[true]"},
      {"fl 3.0", "cst:to_str(fl) -> str", "[\"3\"]"},
      {"fl -2.9", "cst:to_int(fl) -> int", "[-2]"},
      {"int 2", "cst:to_bl(int) -> bl", "'2' is neither true nor false"},
      {"str \"1x\"", "cst:to_int(str) -> int", "'1x' is not a number of that type"},
      {"str \"aéz\"", "sfn:len(str) -> int", "[3]"},
      {"str \"aéz\"|int 1|int 1", "sfn:rem(str, int, int) -> str", "[\"az\"]"},
      {"str \"abc\"|int 3", "sfn:sub(str, int) -> str", "[\"\"]"},
      {"str \"abc\"|int 3", "sfn:chr(str, int) -> str", "a position is outside the string 'abc'"},
      {"str \"ab\"|int 2", "sfn:rep(str, int) -> str", "[\"abab\"]"},
      {"str \"ab\"|int 9999999999", "sfn:rep(str, int) -> str", "strings would take more than 256 MiB"},
      {"str \" \"", "sfn:emp(str) -> bl", "[true]"},
      {"", "sio:readln() -> str", "[\"in\"]"},
      {"", "env:date() -> str", "[\"2001-09-09\"]"},
      {"str \"why\"", "err:arg(str) -> vd", "bad argument: why"}};
  for (const auto& [arguments, function, expected] : cases) {
    const std::string pushes =
        arguments.empty() ? "" : joined(split(arguments, '|'), "", [](std::string_view each) {
          return fmt::format("ld.lt {}; ", each);
        });
    const Ran ran = run_source(in_main(pushes + "call std." + function + ";"),
                               {.input = "in\r\n", .flags = {{"--clock", "1000000000"}}}, vertex_target());
    EXPECT_EQ(ran.stop.normal() ? Json::parse(ran.state)["stack"].dump() : ran.stop.cause, expected)
        << function;
  }
}

TEST(Vertex, StopsRunawayPrograms) {
  EXPECT_THAT(run_source(in_main("call main() -> vd;"), {}, vertex_target()).stop.cause,
              StartsWith("runaway recursion"));
  EXPECT_EQ(run_source(in_main("lc { int; } ld.lc 0;"), {}, vertex_target()).stop.cause,
            "local 0 has never been stored");
}

TEST(Vertex, TypesAreCheckedWhenAssembling) {
  const Cases cases = {{"pop;", "'pop' needs 1 value on the stack, and finds nothing"},
                       {"ld.lt int 1; jmp.t a; lb a;", "'jmp.t' needs bl on the stack, and finds int"},
                       {"lc { str; } ld.lt fl 1; st.lc 0;", "needs str"},
                       {"lb a; ld.lt bl true; jmp.a a;", "paths meet with different stacks"},
                       {"ld.pr 0;", "there is no parameter 0"},
                       {"jmp.a x;", "undefined label 'x'"},
                       {"call f() -> vd;", "undefined name 't:f() -> vd'"},
                       {"call std.sio:write(int) -> vd;", "there is std.sio:write(str) -> vd"},
                       {"call std.fio:delete(str) -> vd;", "std.fio is not supported"},
                       {"ld.lt int 9223372036854775808;", "out of range"},
                       {"nop", "expected ';'"},
                       {"pops;", "did you mean 'pop'?"}};
  for (const auto& [body, cause] : cases)
    EXPECT_THAT(Built(in_main(body), vertex_target()).messages,
                ::testing::AllOf(StartsWith("a.s:3:"), HasSubstr(cause)));
  const std::vector<std::string> packages = {in_main("call u:f() -> vd;"), "pkg u; fn f() -> vd { }"};
  EXPECT_THAT(
      Built(packages, {"vertex"}).messages,
      ::testing::AllOf(HasSubstr("it is defined here, but is private"), HasSubstr("[-Wmissing-use]")));
  EXPECT_THAT(Built("pkg u;", vertex_target()).messages,
              HasSubstr("no package has a function 'main() -> vd'"));
}

TEST(Vertex, EachMistakeIsOneErrorAtItsPlace) {
  expect_errors(
      {{"pkg a;\npub fun f() -> vd {\nnop;\n}", "a.s:2:5: error: expected 'fn'"},
       {"pkg a;\nuse typo;\nfn main() -> vd { }", "a.s:2:1: error: undefined name 'package typo'"},
       {"pkg a;\nfn f() -> vd { break; }\nfn main() -> vd { }",
        "a.s:2:16: error: unknown instruction 'break'"},
       {"pkg a;\nfn f() -> vd {\nfn main() -> vd { }", "a.s:2:1: error: this block has no closing '}'"},
       {"pkg a; use std.sio;\nfn main() -> vd { call clear() -> vd; }",
        "a.s:2:19: error: this package has no 'clear() -> vd'\nhint: a call names the package even after "
        "'use': std.sio:clear"}},
      vertex_target());
  const std::vector<std::string> packages = {in_main("call u:f() -> vd;"), "pkg u; pub fn f(int) -> vd { }"};
  EXPECT_THAT(Built(packages, vertex_target()).messages, HasSubstr("here it is 'u:f(int) -> vd'"));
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
