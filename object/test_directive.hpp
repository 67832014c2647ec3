#pragma once

#include <array>
#include <cstdint>
#include <string_view>

// In a test build, each directive of a `%test` block holds one cell of the program: a marker, which is no
// instruction. The test runner obeys the directive when the machine comes to its marker, and then moves the
// machine past it. With no cell of its own, a directive just before a label or a loop's end could not be told
// from one just after it.

namespace asmkit {

enum class TestAction : std::uint8_t {
  /// The test starts just after this marker, which catches code that runs on into the test.
  Begin,
  End,
  Expect,
  ExpectCycles,
  ExpectOutput,
  ExpectSent,
  Input,
  Interrupt,
  InterruptAnywhere,
};

/// In the order of `TestAction`.
inline constexpr auto test_directive_names =
    std::to_array<std::string_view>({"%test", "%endtest", "%expect", "%expect_cycles", "%expect_output",
                                     "%expect_sent", "%input", "%interrupt", "%interrupt_anywhere"});

/// The label at the start of each test, without which a backtrace would name the routine before it.
inline constexpr std::string_view test_label = "<test>";

/// Whether the directive's first value is the number of a bus.
constexpr bool names_a_bus(TestAction action) {
  return action == TestAction::ExpectSent || action == TestAction::Interrupt ||
         action == TestAction::InterruptAnywhere;
}

}  // namespace asmkit
