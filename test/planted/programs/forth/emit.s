# Writes machine code into program memory.

%include "forth.inc"
%include "opcodes.inc"

%local emit_short

:emit_octet
    %effect octet --
    $here reads dup CODE_END if_eq ddrop $code_full jmpi:fail endif
    dup inc $here write
    writepo return

:emit_short
    %effect n --
    dup calli:emit_octet lsli:-8 jmpi:emit_octet

# The shortest instruction that pushes n on the dstack.
:emit_push
    %effect n --
    dup addi16:0x80 0x100 if_lesu compile8:OP_IMM8 return endif
    dup addi:0x8000 0x10000 if_lesu compile:OP_IMM16 jmpi:emit_short endif
    compile:OP_IMM32 dup calli:emit_short lsli:-16 jmpi:emit_short

:emit_branch
    %effect target opcode --
    rot1 $here reads sub
    rot1 calli:emit_octet jmpi:emit_short

# Makes the branch at this address go to the next instruction.
:resolve
    %effect branch --
    $here reads copy1 sub rot1 inc writeps return

# Code that moves a counter by n, which may be 0.
:emit_move
    %effect n counter --
    copy1 if_zero ddrop return endif
    addi8:OP_MOVE calli:emit_octet dec jmpi:emit_octet  # the operand is stored less 1

# Code that goes to the trap if a counter is below the limit.
:emit_limit_check
    %effect trap limit counter --
    addi8:OP_GET calli:emit_octet calli:emit_push
    compile_branch:OP_BLES return

:here ${CODE_START}             # where the next octet goes
:fence ${CODE_START}            # the end of the finished definitions
:code_full %string "out of code space"
