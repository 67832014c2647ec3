%once
# What the files of the Forth agree on.
#
#   dc0   the top of Forth's stack         dc2   the top of the compiler's stack of open structures
#   dc1   the top of the return stack      dc3   the dictionary entry in hand
#
# All three stacks are in data memory and grow down. The hardware's own will not do: a program can
# neither measure the dstack nor unwind the cstack, and recovery from a mistake needs both.

%include "std.s"

%const CODE_START 0x2000        # beyond the image
%const CODE_END 0x8000          # so that imm16 and every branch reach all code

%const STACK_SIZE 256
%const RETURN_STACK_SIZE 1024
%const LINE_SIZE 1024

# A dictionary entry. The next one follows its name.
#   action          what the compiler does on meeting the word
#   value           an opcode, an address or a number, for the action
#   takes, leaves   the stack effect of a primitive
#   name            a %string
%struct Entry action value takes leaves name
