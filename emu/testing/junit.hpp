#pragma once

#include "emu/testing/test_runner.hpp"

namespace asmkit {

inline constexpr std::string_view start_of_junit =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"asm-test\"";

/// The results in JUnit's XML, which CI services read. There is a suite for each source file.
std::string to_junit(std::span<const TestResult> results, const Sources& sources);

}  // namespace asmkit
