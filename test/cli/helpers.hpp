#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/wait.h>

#include <cstdlib>

#include "test/support/files.hpp"

namespace asmkit::testing {

using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

struct Outcome {
  int status;
  std::string out;
  std::string err;
};

/// An empty folder to work in, with the built programs on the PATH and the checkout in $SOURCE.
class Shell : public ::testing::Test {
 public:
  ~Shell() override { std::filesystem::remove_all(root_); }

 protected:
  Shell() {
    std::string pattern = (std::filesystem::temp_directory_path() / "asm-test-XXXXXX").string();
    root_ = mkdtemp(pattern.data());
    std::filesystem::create_directory(folder());
  }

  [[nodiscard]] std::filesystem::path folder() const { return root_ / "work"; }

  void write(const std::string& name, std::string_view content) const {
    std::filesystem::create_directories((folder() / name).parent_path());
    std::ofstream(folder() / name, std::ios::binary) << content;
  }
  [[nodiscard]] std::string read(const std::string& name) const { return slurp(folder() / name); }

  Outcome sh(const std::string& script) {
    std::ofstream(root_ / "script") << "unset MAKEFLAGS MAKELEVEL; export LC_ALL=C.UTF-8 PATH=\"" BUILD_DIR
                                       "/bin:$PATH\" SOURCE=\"" SOURCE_DIR "\" BUILT=\"" BUILD_DIR "\"\n"
                                    << script;
    const std::string command =
        "cd '" + folder().string() + "' && bash -e ../script </dev/null >../out 2>../err";
    const int status = std::system(command.c_str());
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, slurp(root_ / "out"), slurp(root_ / "err")};
  }

  /// The output of a script that must succeed and say nothing on standard error.
  std::string ok(const std::string& script) {
    const Outcome outcome = sh(script);
    EXPECT_EQ(outcome.status, 0) << script << "\n" << outcome.out;
    EXPECT_EQ(outcome.err, "") << script;
    return outcome.out;
  }

  /// The first line of what a script says as it fails with `status`.
  std::string fails(const std::string& script, int status = 1) {
    const Outcome outcome = sh(script);
    EXPECT_EQ(outcome.status, status) << script;
    return outcome.err.substr(0, outcome.err.find('\n'));
  }

  std::string files() { return ok("ls -A | xargs"); }

 private:
  std::filesystem::path root_;
};

#define NEED_PROGRAMS(names) \
  if (sh("type " names).status != 0) GTEST_SKIP() << "needs " names "; 'make test' installs them"

}  // namespace asmkit::testing
