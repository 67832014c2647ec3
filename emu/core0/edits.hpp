#pragma once

#include "emu/core0/core.hpp"

/// The changes that the debugger and the test runner make to a machine. See `Machine` for each function.
namespace asmkit::core0::edits {

void write_register(System& system, CoreIndex index, std::string_view name, Word value);
void write_cell(System& system, CoreIndex index, Memory memory, Address address, Word value);
void push_operand(System& system, CoreIndex index, Word value);
Word pop_operand(System& system, CoreIndex index);
void jump_to(System& system, CoreIndex index, Address address);
void notice_input(System& system);
void pass_test_marker(System& system);
void begin_call(System& system, CoreIndex index, Address address);
void inject_word(System& system, BusNumber bus, Word word);

}  // namespace asmkit::core0::edits
