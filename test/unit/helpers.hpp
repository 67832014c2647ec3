#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "test/support/files.hpp"
#include "test/support/toolchain.hpp"

namespace asmkit::testing {

using Json = nlohmann::json;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

/// A source and what is expected of it.
using Cases = std::initializer_list<std::pair<std::string, std::string>>;

inline const std::filesystem::path test_folder = SOURCE_DIR "/test";

inline void expect_programs(Cases cases, const Settings& settings = {}) {
  for (const auto& [source, hex] : cases) EXPECT_EQ(Built(source, settings).program(), hex) << source;
}

/// Each source gives the same cells as the plainer one beside it.
inline void expect_same(Cases cases, const Settings& settings = {}) {
  for (const auto& [source, plain] : cases) {
    const Built expected(plain, {settings.target});
    const Built built(source, settings);
    ASSERT_TRUE(expected.ok()) << expected.messages;
    EXPECT_EQ(built.program(), expected.program()) << source;
    EXPECT_EQ(built.data(), expected.data()) << source;
  }
}

inline Ran run_source(const std::string& source, const RunSettings& run = {}, const Settings& settings = {}) {
  const Built built(source, settings);
  if (!built.image) throw std::runtime_error(built.messages);
  return run_image(*built.image, run);
}

inline std::string dstack_of(const Ran& ran) { return Json::parse(ran.state)["dstack"].dump(); }

inline void expect_dstacks(Cases cases, const RunSettings& run = {}, const Settings& settings = {}) {
  for (const auto& [source, dstack] : cases) {
    const Ran ran = run_source(source, run, settings);
    EXPECT_TRUE(ran.stop.normal()) << source << ": " << ran.stop.cause;
    EXPECT_EQ(dstack_of(ran), dstack) << source;
  }
}

inline std::vector<Json> hardware_runs() {
  std::vector<Json> runs;
  const std::string text = slurp(test_folder / "vectors/core0-runs.jsonl");
  for (const std::string_view line : split(trim(text), '\n')) runs.push_back(Json::parse(line));
  return runs;
}

inline std::uint64_t from_environment(const char* name, std::uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : parse_unsigned(text).value_or(otherwise);
}

inline std::string repeated(std::string_view text, std::size_t count) {
  std::string all;
  for (std::size_t i = 0; i < count; ++i) all += text;
  return all;
}

}  // namespace asmkit::testing
