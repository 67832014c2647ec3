# Writes machine code into program memory.

%include "forth.inc"
%include "opcodes.inc"

%local emit_short

%routine emit_octet octet --
    $here reads dup CODE_END if_eq ddrop $code_full jmpi:fail endif
    dup inc $here write
    writepo return
%endroutine

%routine emit_short n --
    @n calli:emit_octet lsli:-8 jmpi:emit_octet
%endroutine

# The shortest instruction that pushes n on the dstack.
%routine emit_push n --
    @n addi16:0x80 0x100 if_lesu compile8:OP_IMM8 return endif
    @n addi:0x8000 0x10000 if_lesu compile:OP_IMM16 jmpi:emit_short endif
    compile:OP_IMM32 @n calli:emit_short lsli:-16 jmpi:emit_short
%endroutine

%routine emit_branch target opcode --
    rot:@target $here reads sub
    rot:@opcode calli:emit_octet jmpi:emit_short
%endroutine

# Makes the branch at this address go to the next instruction.
%routine resolve branch --
    $here reads @branch sub rot:@branch inc writeps return
%endroutine

# Code that moves a counter by n, which may be 0.
%routine emit_move n counter --
    @n if_zero ddrop return endif
    addi8:OP_MOVE calli:emit_octet dec jmpi:emit_octet  # the operand is stored less 1
%endroutine

# Code that goes to the trap if a counter is below the limit.
%routine emit_limit_check trap limit counter --
    addi8:OP_GET calli:emit_octet calli:emit_push
    compile_branch:OP_BLES return
%endroutine

:here ${CODE_START}             # where the next octet goes
:fence ${CODE_START}            # the end of the finished definitions
:code_full %string "out of code space"
