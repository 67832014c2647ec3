#include "test/cli/helpers.hpp"

namespace asmkit::testing {
namespace {

using Firmware = Shell;

const std::filesystem::path checkout = SOURCE_DIR;

TEST_F(Firmware, ExamplesGiveTheirKnownAnswers) {
  ok("make -C \"$SOURCE/examples\" BUILD=$PWD/plain; make -C \"$SOURCE/examples\" BUILD=$PWD/small "
     "ASMFLAGS='-Wall -Werror --relax --gc-sections'");
  for (std::filesystem::path input : files_below(checkout / "test/firmware/examples", ".in")) {
    const std::string name = input.parent_path().filename();
    const std::string rest = (name == "workers" ? " --cores 4 < '" : " < '") + input.string() + "'";
    const std::string expected = slurp(input.replace_extension(".out"));
    EXPECT_EQ(ok("asm-emu plain/" + name + ".bin" + rest), expected) << input;
    EXPECT_EQ(ok("asm-emu small/" + name + ".elf" + (expected.size() < 30 ? " --hazards" : "") + rest),
              expected)
        << input;
  }
}

TEST_F(Firmware, TouchingAnIncludeRebuildsJustItsUsers) {
  const std::string commands =
      ok("cp -r \"$SOURCE/examples\" .; cd examples/sha256; rm -rf build; make -s; make -q; sleep 0.1; touch "
         "sha256.inc; make");
  for (const auto& source : files_below(checkout / "examples/sha256", ".s")) {
    const bool includes_it = slurp(source).find("sha256.inc") != std::string::npos;
    EXPECT_EQ(commands.find(" " + source.filename().string()) != std::string::npos, includes_it) << source;
  }
  EXPECT_THAT(commands, HasSubstr("asm-link"));
}

TEST_F(Firmware, TheLibraryWorksAtBothWidths) {
  for (const auto& source : files_below(checkout / "test/firmware/library", ".s")) {
    const auto beside = [&source](const char* extension) {
      return std::filesystem::path(source).replace_extension(extension);
    };
    const std::string input = exists(beside(".in")) ? " < '" + beside(".in").string() + "'" : "";
    for (const char* target : {"core0", "core0-64"}) {
      EXPECT_EQ(ok("asm-emu -Wall -Werror '" + source.string() + "' --target " + target + input),
                slurp(beside(".out")))
          << source;
    }
  }
}

TEST_F(Firmware, AProgramPaysOnlyForWhatItUses) {
  EXPECT_EQ(ok("printf '%%include \"std.s\"\\nadd' | asm - -o -"), "X");
}

std::vector<std::string> fenced_blocks(const std::string& page, std::string_view language) {
  std::vector<std::string> blocks;
  std::istringstream lines(page);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("```")) continue;
    const bool wanted = line.substr(3) == language;
    std::string block;
    while (std::getline(lines, line) && line != "```") block += line + '\n';
    if (wanted) blocks.push_back(block);
  }
  return blocks;
}

TEST_F(Firmware, TheManualsProgramsRun) {
  for (const auto& page : files_below(checkout / "docs", ".md")) {
    for (const std::string& program : fenced_blocks(slurp(page), "")) {
      write("a.s", program);
      ok(program.find("bna:") == std::string::npos ? "asm-emu a.s" : "asm a.s");
    }
  }
}

// In a console block, lines that begin with "$ " are run and the others are what they print. What `cat` shows
// of a file that is not there yet becomes that file.
TEST_F(Firmware, TheManualsTranscriptsAreTrue) {
  std::size_t commands = 0;
  for (const auto& page : files_below(checkout / "docs", ".md")) {
    ok("rm -rf ./*");  // each page must stand by itself
    for (const std::string& block : fenced_blocks(slurp(page), "console")) {
      for (std::size_t at = 0; at < block.size(); ++commands) {
        const std::size_t shown = block.find('\n', at) + 1;
        const std::string command = block.substr(at + 2, shown - at - 3);
        at = std::min(block.find("\n$ ", shown - 1), block.size() - 1) + 1;
        const std::string expected = block.substr(shown, at - shown);
        if (command.starts_with("cat ") && !exists(folder() / command.substr(4)))
          write(command.substr(4), expected);
        EXPECT_EQ(sh("exec 2>&1\n" + command).out, expected) << page << ": " << command;
      }
    }
  }
  EXPECT_GT(commands, 5);
}

}  // namespace
}  // namespace asmkit::testing
