# Compiles words and makes definitions.
#
# Compiled code checks the stack's depth, moves a primitive's operands to the dstack, and moves its
# results back. So the dstack is empty between words, and a failed check can just leave for a trap.

%include "forth.inc"
%include "opcodes.inc"

%const SPARE_CODE 64            # octets that definitions leave free, so that single words can still run

%local compile_enter compile_results create_outside not_inside not_outside

:compile_depth_check
    %effect count --
    dup if_zero drop return endif
    subi:$stack_end calli:emit_push compile:OP_GET
    .underflow compile_branch:OP_BLES return

# Code that takes the top of the stack to the dstack.
routine:compile_pop
    1 calli:compile_depth_check
    0 compile8:OP_READ_NEXT return

# This comes before the word is on the dstack, where a trap would leave it.
routine:compile_room_check
    .overflow {$stack + 1} 0 jmpi:emit_limit_check

# Code that takes the top of the dstack to the stack.
routine:compile_push
    -1 0 calli:emit_move
    0 compile8:OP_RAWRITEI return

:compile_literal
    %effect n --
    calli:compile_room_check calli:emit_push jmpi:compile_push

routine:compile_enter
    rareadi3:TAKES calli:compile_depth_check
    rareadi3:TAKES rareadi3:LEAVES if_lesu
        .overflow rareadi3:LEAVES rareadi3:TAKES sub addi:$stack 0 calli:emit_limit_check
    endif
    rareadi3:TAKES begin dup while dec dup compile8:OP_RAREADI repeat
    drop return

routine:compile_results
    rareadi3:TAKES rareadi3:LEAVES sub 0 calli:emit_move
    0 begin dup rareadi3:LEAVES while_ne dup compile8:OP_RAWRITEI inc repeat
    drop return

routine:compile_instruction
    calli:compile_enter
    rareadi3:VALUE calli:emit_octet
    jmpi:compile_results

routine:compile_division
    2 calli:compile_depth_check
    0 compile8:OP_RAREADI .zero_divisor compile_branch:OP_BZ
routine:compile_primitive
    calli:compile_enter
    rareadi3:VALUE compile_branch:OP_CALLRI
    jmpi:compile_results

routine:compile_constant
    rareadi3:VALUE jmpi:compile_literal

routine:compile_variable
    index3:VALUE jmpi:compile_literal

routine:compile_text
    '"' calli:parse
    begin dup while
        copy1 reads calli:emit_push .std.put_char compile_branch:OP_CALLRI
        dec rot1 inc rot1
    repeat
    ddrop return

routine:compile_structure
    $compiling reads if_zero $not_outside jmpi:fail endif
    rareadi3:VALUE jmp

# A definition is entered by a branch, after its return address has gone on the return stack.
routine:compile_recurse
    calli:newest_entry
routine:compile_call
    .too_deep {$return_stack + 1} 1 calli:emit_limit_check
    -1 1 calli:emit_move
    $here reads addi8:{3 + 2 + 3} calli:emit_push       # past this imm16, the store and the branch
    0 compile8:{OP_RAWRITEI + 1}
    rareadi3:VALUE compile_branch:OP_BRA return

routine:compile_exit
    $open_loops reads lsli:1 1 calli:emit_move
    0 compile8:{OP_READ_NEXT + 1} compile:OP_JMP return

routine:start_definition
    $here reads .compile_call calli:create_outside if 1 $compiling write endif
    return

routine:end_definition
    get2 $structures_end if_ne $unmatched jmpi:fail endif
    calli:compile_exit
    {CODE_END - SPARE_CODE} $here reads if_lesu $code_full jmpi:fail endif
    $here reads $fence write
    0 $compiling write
    jmpi:reveal

routine:define_variable
    0 .compile_variable calli:create_outside if jmpi:reveal endif
    return

routine:define_constant
    $compiling reads if $not_inside jmpi:fail endif
    calli:depth if_zero jmpi:underflow endif
    read0:1 .compile_constant calli:create if jmpi:reveal endif
    return

:create_outside
    %effect value action -- made
    $compiling reads if ddrop $not_inside calli:fail 0 return endif
    jmpi:create

:compiling $0
:not_inside %string "not allowed in a definition"
:not_outside %string "only allowed in a definition"
