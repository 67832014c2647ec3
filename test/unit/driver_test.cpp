#include "base/paths.hpp"
#include "driver/analyse.hpp"
#include "driver/build.hpp"
#include "driver/run.hpp"
#include "driver/test.hpp"
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

/// A project of several files that exists only in memory.
class Driver : public ::testing::Test {
 protected:
  Driver() {
    files.set("src/main.s",
              "%include \"std.s\"\n%include \"six.inc\"\nSIX calli:times7 calli:std.print_signed\n0 seb "
              "intrecv cv1 return\n");
    files.set("src/times.s", "%include \"std.s\"\n:times7\n%effect n -- 7n\n7 calli:std.multiply return\n");
    files.set("include/six.inc", "%const SIX 6\n");
    program.paths = {"src/main.s", "src/times.s"};
    program.input.include_directories = {"include"};
    program.diagnostics.warnings.apply("all");
  }

  static std::vector<std::string> codes(const Outcome& outcome) {
    std::vector<std::string> found;
    for (const Diagnostic& each : outcome.diagnostics.all())
      found.push_back(fmt::format("{} {}", each.code_name(), outcome.sources.text_of(each.range)));
    return found;
  }

  /// The definition, then each reference.
  static std::vector<std::string> places_of(const Analysis& analysis, std::string_view spelling) {
    std::vector<std::string> found;
    for (const Name& name : analysis.names) {
      if (name.spelling != spelling) continue;
      found.push_back(name.definition ? analysis.sources.describe(name.definition->start) : "undefined");
      for (const SourceRange reference : name.references)
        found.push_back(analysis.sources.describe(reference.start));
    }
    return found;
  }

  /// The depth of the stack before each instruction on a line.
  static std::vector<std::int64_t> depths_on(const Analysis& analysis, std::string_view file,
                                             std::uint32_t line) {
    std::vector<std::int64_t> depths;
    for (const StackAt& stack : analysis.check.stacks) {
      const Location at = analysis.image->debug.line_at(Memory::Program, stack.address)->location;
      if (at.known() && analysis.sources.file(at).name() == file && analysis.sources.line(at) == line)
        depths.push_back(stack.depth.value_or(-99));
    }
    return depths;
  }

  MemoryFileSystem files = library_files();
  const Workspace workspace{files, "/lib"};
  ProgramRequest program;
};

TEST_F(Driver, BuildsChecksAndRunsWithNoDisk) {
  BuildRequest objects{program};
  objects.object_only = true;
  ASSERT_THAT(codes(build(workspace, objects)), IsEmpty());

  BuildRequest image{program};
  image.paths = {"main.o", "times.o"};
  image.outputs = {"out/fw.elf"};
  image.depfile.wanted = true;
  ASSERT_THAT(codes(build(workspace, image)), IsEmpty());
  EXPECT_EQ(*files.find("out/fw.d"), "out/fw.elf: main.o \\\n times.o\n");

  const Analysis analysis = analyse(workspace, program);
  EXPECT_THAT(codes(analysis), IsEmpty());
  EXPECT_THAT(analysis.check.stack_usage, HasSubstr("dstack: "));

  RunRequest request;
  request.paths = {"out/fw.elf"};
  request.coverage = "out/fw.info";
  files.standard_input = "A";
  const RunResult result = run(workspace, request);
  ASSERT_TRUE(result.stop);
  EXPECT_EQ(result.stop->kind, StopKind::Return);
  EXPECT_EQ(files.standard_output, "42");
  EXPECT_EQ(Json::parse(result.state_json)["dstack"].dump(), "[65]");
  EXPECT_THAT(*files.find("out/fw.info"), HasSubstr("SF:/src/times.s\n"));
}

TEST_F(Driver, GivesNamesAcrossFilesAndTheStackAtEachInstruction) {
  const Analysis analysis = analyse(workspace, program);
  EXPECT_THAT(places_of(analysis, "times7"), ElementsAre("src/times.s:2:2", "src/main.s:3:11"));
  EXPECT_THAT(places_of(analysis, "SIX"), ElementsAre("include/six.inc:1:8", "src/main.s:3:1"));
  EXPECT_THAT(depths_on(analysis, "src/main.s", 3), ElementsAre(0, 1, 1));
  EXPECT_THAT(depths_on(analysis, "src/times.s", 4), ElementsAre(0, 1, 0));
}

TEST_F(Driver, GivesTheNamesOfWordsAtEachInstruction) {
  files.set("src/main.s", "1 =kept 2 calli:times7 =b @kept return\n");
  const Analysis analysis = analyse(workspace, program);
  EXPECT_THAT(codes(analysis), IsEmpty());
  std::vector<std::string> names;
  for (const StackAt& stack : analysis.check.stacks) {
    names.push_back(joined(
        stack.names, " ", [](const NamedWord& word) { return fmt::format("{}:{}", word.name, word.depth); }));
  }
  names.resize(5);
  EXPECT_THAT(names, ElementsAre("", "kept:0", "kept:1", "b:0 kept:1", "b:1 kept:2"));
  EXPECT_THAT(places_of(analysis, "kept"), ElementsAre("src/main.s:1:4", "src/main.s:1:28"));
}

TEST_F(Driver, ResultsSurviveErrors) {
  files.set(
      "src/main.s",
      "1 2 add calli:times7\noops imm8:300\n%macro twice\ndup add\n%endmacro\ntwice bra:nowhere\n%if 1\n");
  const Analysis analysis = analyse(workspace, program);
  EXPECT_THAT(codes(analysis), ::testing::UnorderedElementsAre("unknown-word oops", "out-of-range imm8:300",
                                                               "undefined bra:nowhere", "unbalanced %if"));
  EXPECT_THAT(places_of(analysis, "times7"), ElementsAre("src/times.s:2:2", "src/main.s:1:15"));
  EXPECT_THAT(places_of(analysis, "twice"), ElementsAre("src/main.s:3:8", "src/main.s:6:1"));
  EXPECT_THAT(places_of(analysis, "nowhere"), ElementsAre("undefined", "src/main.s:6:11"));
  EXPECT_THAT(depths_on(analysis, "src/main.s", 1), ElementsAre(0, 1, 2, 1));
}

TEST_F(Driver, AFaultIsADiagnostic) {
  files.set("a.s", "1 add");
  RunRequest request;
  request.paths = {"a.s"};
  const RunResult result = run(workspace, request);
  EXPECT_THAT(codes(result), ElementsAre("fault add"));
  EXPECT_EQ(files.standard_error, "");
}

TEST_F(Driver, RunsTests) {
  files.set("t.s",
            "%test \"right\"\n6 calli:times7\n%expect 42\n%endtest\n%test \"wrong\"\n%expect 1\n%endtest\n");
  TestRequest request{program};
  request.paths.emplace_back("t.s");
  const TestsResult result = run_tests(workspace, request);
  ASSERT_EQ(result.tests.size(), 2);
  EXPECT_EQ(result.tests[0].name, "right");
  EXPECT_FALSE(result.tests[0].failure);
  EXPECT_THAT(codes(result), ElementsAre("assertion %expect"));
}

TEST(Paths, AreSimplifiedWithoutLookingAtFiles) {
  EXPECT_EQ(simplify_path("a/./b//../c"), "a/c");
  EXPECT_EQ(simplify_path("../../a"), "../../a");
  EXPECT_EQ(simplify_path("/../a/"), "/a");
  EXPECT_EQ(simplify_path("C:/asm/bin/../share"), "C:/asm/share");
  EXPECT_EQ(simplify_path("//server/tools/bin/../share"), "//server/tools/share");
  EXPECT_EQ(join_path("src", "C:/a.s"), "C:/a.s");
}

}  // namespace
}  // namespace asmkit::testing
