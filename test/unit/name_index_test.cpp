#include "driver/targets.hpp"
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

using ::testing::UnorderedElementsAre;

/// Assembles `text`, and describes each name as "kind spelling [link name] =definition references...". A
/// place is "line:column", followed by the text there if that is not the spelling.
std::vector<std::string> names_in(std::string_view target_name, const std::string& text,
                                  const std::vector<std::string>& defines = {}) {
  constexpr std::array kinds = {"label", "constant", "macro", "variable", "function"};
  const Target& target = *find_target(target_name);
  MemoryFileSystem files;
  files.set("twice.inc", "%const SHARED 1\n");
  Sources sources;
  FileLoader loader(files, sources, {});
  Diagnostics diagnostics;
  const AssembleOptions options{defines};
  NameIndex index;
  EXPECT_TRUE(target.assemble(
      {*target.isa, sources.add_file("a", text), options, sources, loader, diagnostics, &index}));

  std::vector<std::string> described;
  for (const Name& name : index) {
    const auto place = [&](SourceRange range) {
      EXPECT_NE(range.length, 0);
      const std::string_view written = sources.text_of(range);
      return fmt::format("{}:{}{}", sources.line(range.start), sources.column(range.start),
                         written == name.spelling ? "" : quote(written));
    };
    std::string line = fmt::format("{} {}", kinds[index_of(name.kind)], name.spelling);
    if (!name.link_name.empty()) line += " [" + name.link_name + "]";
    if (name.definition) line += " =" + place(*name.definition);
    for (const SourceRange reference : name.references) line += " " + place(reference);
    described.push_back(line);
  }
  return described;
}

TEST(NameIndex, Core0RangesHoldTheNameAlone) {
  EXPECT_THAT(names_in("core0",
                       "%const N 1\n"
                       ":f calli:f $.f imm8:N {.\"2/\" + N} bra:+ +\n"
                       "g: :2/ .outside $g"),
              UnorderedElementsAre("constant N =1:8 2:21 2:32", "label f [f] =2:2 2:10 2:14",
                                   "label 2/ [2/] =3:5 2:26", "label g [g] =3:1 3:18",
                                   "label outside [outside] 3:9"));
}

TEST(NameIndex, Core0KeepsPrivateLabelsApart) {
  EXPECT_THAT(
      names_in("core0",
               "%macro m TO\n"
               "%local x\n"
               ":x bz:x calli:TO calli:y\n"
               "%endmacro\n"
               ":x m:x m:y :y :z\n"
               "%local z"),
      UnorderedElementsAre("macro m =1:8 5:4 5:8", "label x [x] =5:2 5:6", "label x =3:2 2:8 3:7",
                           "label x =3:2 2:8 3:7", "label y [y] =5:13 3:24 5:10", "label z =5:16 6:8"));
}

TEST(NameIndex, Core0RecordsEachPlaceOnce) {
  EXPECT_THAT(names_in("core0",
                       "%set N 0\n"
                       "%repeat 3 I\n"
                       "%set N N + I + D\n"
                       "%endrepeat\n"
                       "%include \"twice.inc\"\n"
                       "%include \"twice.inc\"\n"
                       "%ifdef SHARED\n"
                       "%endif",
                       {"D=2"}),
              UnorderedElementsAre("constant N =1:6 3:8 3:6", "constant D 3:16", "constant SHARED =1:8 7:8"));
}

TEST(NameIndex, Core0RecordsAndTables) {
  EXPECT_THAT(names_in("core0",
                       "%struct P x \\\n"
                       "  y:2\n"
                       "%enum E a\n"
                       "%reserve room P.size\n"
                       "%table t f\n"
                       ":f {$room + P.y} $t E.a"),
              UnorderedElementsAre("constant P.x =1:11'x'", "constant P.y =2:3'y' 6:13",
                                   "constant P.size =1:9'P' 4:15", "constant E.a =3:9'a' 6:21",
                                   "constant E.count =3:7'E'", "label room [room] =4:10 6:6",
                                   "label t [t] =5:8 6:19", "label f [f] =6:2 5:10"));
}

TEST(NameIndex, Core0BuiltNamesAndLists) {
  EXPECT_THAT(names_in("core0",
                       "%macro m TO=g REST:vararg\n"
                       "%for X in REST\n"
                       ":{f_%[X]} calli:X calli:TO\n"
                       "%endfor\n"
                       "%endmacro\n"
                       "m:,g :g calli:f_g"),
              UnorderedElementsAre("macro m =1:8 6:1", "label f_g [f_g] =3:3'f_%[X]' 6:15",
                                   "label g [g] =6:7 6:4 1:13"));
}

TEST(NameIndex, Core0SurvivesErrors) {
  EXPECT_THAT(names_in("core0",
                       "%include \"missing.inc\"\n"
                       "%begin if\n"
                       "bogus :f imm8:LATE calli:g\n"
                       "%macro m\n"
                       "%const LATE 1"),
              UnorderedElementsAre("label f [f] =3:8", "constant LATE =5:8 3:15", "label g [g] 3:26",
                                   "macro m =4:8"));
}

TEST(NameIndex, Draft) {
  EXPECT_THAT(names_in("core0-draft", "%const N 1\nN f calli $f bad:1\nf: ret"),
              UnorderedElementsAre("constant N =1:8 2:1", "label f [f] =3:1 2:3 2:12"));
}

TEST(NameIndex, Chip32FollowsScopesAndParameters) {
  EXPECT_THAT(names_in("chip32",
                       "architecture chip32.vm\n"
                       "constant n = 2\n"
                       "namespace io {; f:; }\n"
                       "macro go(to, variable count) {; jp {to}; dw count; }\n"
                       "f:; ld   r1,#n+n; go(f, n); call io.f\n"
                       "variable v = 0; v = v + 1\n"
                       "define t = r2; ld {t},#n; jp nowhere"),
              UnorderedElementsAre("constant n =2:10 5:14 5:16 5:25 7:24", "label f =3:17 5:37",
                                   "macro go =4:7 5:19", "label f =5:1 5:22", "variable v =6:10 6:21 6:17",
                                   "constant t =7:8 7:20", "label nowhere 7:30"));
}

TEST(NameIndex, Chip32KeepsEachCallsLabelsApart) {
  EXPECT_THAT(names_in("chip32", "architecture chip32.vm\nmacro m() {\na{#}:\njp a{#}\n}\nm(); m()\nif 1 {"),
              UnorderedElementsAre("macro m =2:7 6:1 6:6", "label a_0_ =3:1'a{#}' 4:4'a{#}'",
                                   "label a_1_ =3:1'a{#}' 4:4'a{#}'"));
}

TEST(NameIndex, TmlIgnoresLetterCase) {
  EXPECT_THAT(names_in("tml",
                       "int Count; extern long far; int own @ 0x03B0;\n"
                       "Top: count += own; far(L) = 99999;\n"
                       "GOTO TOP, Count, GT; CALL elsewhere; typo = 1;"),
              UnorderedElementsAre("variable Count [int count] =1:5 2:6'count' 3:11",
                                   "variable far [long far] 1:24 2:20", "variable own =1:33 2:15",
                                   "label Top [top] =2:1 3:6'TOP'", "label elsewhere [elsewhere] 3:27",
                                   "variable typo 3:38"));
}

TEST(NameIndex, VertexKeepsOverloadsAndEachFunctionsLabelsApart) {
  const std::vector<std::string> names = names_in("vertex",
                                                  "pkg p; use q;\n"
                                                  "pub fn f() -> vd { lb a; jmp.a a; call f(int) -> vd; }\n"
                                                  "fn f(int) -> vd { lc { int;\n"
                                                  "jmp.a a; lb a; call q:g() -> vd; call p:f() -> vd; }");
  EXPECT_THAT(names, UnorderedElementsAre("function f [p:f() -> vd] =2:8 4:41", "label a =2:23 2:32",
                                          "function f =3:4 2:40", "label a =4:13 4:7",
                                          "function g [q:g() -> vd] 4:23"));
}

}  // namespace
}  // namespace asmkit::testing
