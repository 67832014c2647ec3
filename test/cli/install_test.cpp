#include "test/cli/helpers.hpp"

namespace asmkit::testing {
namespace {

#ifndef SANITIZED  // these test the packaging, which is the same in every build

class Installation : public Shell {
 protected:
  Installation() {
    write("user/main.s",
          "%include \"std.s\"\n%include \"answer.inc\"\nANSWER 1 calli:std.multiply calli:std.print_signed "
          "return\n");
    write("user/include/answer.inc", "%const ANSWER SIX * 7\n");
  }

  /// Builds and runs the firmware from a CMake project that gets the toolchain by `how`.
  std::string build_user_project(const std::string& how, const std::string& flags) {
    write("user/CMakeLists.txt", "cmake_minimum_required(VERSION 3.22)\nproject(user NONE)\n" + how + R"(
asm_add_firmware(fw SOURCES main.s OUTPUT images/fw.bin INCLUDE_DIRECTORIES include DEFINITIONS SIX=6 OPTIONS -Wall LINK_OPTIONS --relax)
add_custom_target(run COMMAND asm::asm-emu $<TARGET_PROPERTY:fw,FIRMWARE_IMAGE> > answer DEPENDS fw))");
    return ok(
        "run() { cmake --build built -j 2 --target run > log; cat built/answer; }\ncmake -S user -B built " +
        flags + " > log\nrun; sleep 1; sed -i s/7/8/ user/include/answer.inc; run");
  }
};

TEST_F(Installation, WorksFromTheUnpackedPackage) {
  NEED_PROGRAMS("dpkg-deb dpkg-shlibdeps file man lintian");
  ok("cpack --config \"$BUILT/CPackConfig.cmake\" -B package > log 2>&1; dpkg-deb -x package/asm_*.deb root");
  EXPECT_EQ(ok("root/usr/bin/asm user/main.s -I user/include -DSIX=6 -MD; root/usr/bin/asm-emu main.bin"),
            "42");
  EXPECT_THAT(read("main.d"), HasSubstr("/root/usr/share/asm/core0/std.s"));
  EXPECT_THAT(ok("man --warnings -l root/usr/share/man/man1/asm.1.gz"), HasSubstr("--gc-sections"));
  EXPECT_THAT(ok("dpkg-deb -f package/asm_*.deb Depends"),
              ::testing::AllOf(HasSubstr("libc6"), Not(HasSubstr("libelf"))));
  EXPECT_THAT(ok("ls root/usr/share/doc/asm/notices | xargs"),
              ::testing::AllOf(HasSubstr("libcli11-dev.txt libfmt-dev.txt"), HasSubstr("tao-pegtl-dev.txt")));
  EXPECT_EQ(ok("lintian --allow-root package/asm_*.deb | sed -n '/^E:/p'"), "");
  EXPECT_EQ(build_user_project("find_package(asm 1 REQUIRED)", "-DCMAKE_PREFIX_PATH=$PWD/root/usr"), "4248");
}

TEST_F(Installation, WorksWhenFetchedByAnotherProject) {
  NEED_PROGRAMS("git");
  ok("mkdir repo; cd repo; cp -r "
     "\"$SOURCE\"/{CMakeLists.txt,cmake,base,isa,object,asm,link,dis,check,emu,driver,platform,tools,lib} .\n"
     "git init -qb main; git add .; git -c user.name=test -c user.email=test@example.invalid -c "
     "commit.gpgsign=false commit -qm copy");
  // Compiling all the libraries again would take minutes, so their objects are copied. The programs' are not.
  write("launcher", R"(#!/bin/sh
object=$(printf '%s\n' "$@" | sed -n 's|.*\(CMakeFiles/asm_.*[.]o\)$|\1|p' | tail -n 1)
if [ -f "$BUILT/$object" ]; then
  for word; do case $previous in -o) cp "$BUILT/$object" "$word" ;; -MF) : > "$word" ;; esac; previous=$word; done
else
  exec "$@"
fi
)");
  ok("chmod +x launcher");
  EXPECT_EQ(build_user_project("include(FetchContent)\nFetchContent_Declare(asm GIT_REPOSITORY file://" +
                                   folder().string() + "/repo GIT_TAG main)\nFetchContent_MakeAvailable(asm)",
                               "-DCMAKE_CXX_COMPILER_LAUNCHER=$PWD/launcher"),
            "4248");
}

#endif

}  // namespace
}  // namespace asmkit::testing
