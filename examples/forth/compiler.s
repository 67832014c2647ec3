# Compiles words and makes definitions.
#
# Compiled code checks the stack's depth, moves a primitive's operands to the dstack, and moves its
# results back. So the dstack is empty between words, and a failed check can just leave for a trap.

%include "forth.inc"
%include "opcodes.inc"

%const SPARE_CODE 64            # octets that definitions leave free, so that single words can still run

%local compile_enter compile_results create_outside not_inside not_outside

%routine compile_depth_check count --
    @count if_zero drop return endif
    subi:$stack_end calli:emit_push compile:OP_GET
    .underflow compile_branch:OP_BLES return
%endroutine

# Code that takes the top of the stack to the dstack.
%routine compile_pop --
    1 calli:compile_depth_check
    0 compile8:OP_READ_NEXT return
%endroutine

# This comes before the word is on the dstack, where a trap would leave it.
%routine compile_room_check --
    .overflow {$stack + 1} 0 jmpi:emit_limit_check
%endroutine

# Code that takes the top of the dstack to the stack.
%routine compile_push --
    -1 0 calli:emit_move
    0 compile8:OP_RAWRITEI return
%endroutine

%routine compile_literal n --
    calli:compile_room_check calli:emit_push jmpi:compile_push
%endroutine

%routine compile_enter --
    rareadi3:Entry.takes calli:compile_depth_check
    rareadi3:Entry.takes rareadi3:Entry.leaves if_lesu
        .overflow rareadi3:Entry.leaves rareadi3:Entry.takes sub addi:$stack 0 calli:emit_limit_check
    endif
    rareadi3:Entry.takes begin dup while dec dup compile8:OP_RAREADI repeat
    drop return
%endroutine

%routine compile_results --
    rareadi3:Entry.takes rareadi3:Entry.leaves sub 0 calli:emit_move
    0 begin dup rareadi3:Entry.leaves while_ne dup compile8:OP_RAWRITEI inc repeat
    drop return
%endroutine

%routine compile_instruction --
    calli:compile_enter
    rareadi3:Entry.value calli:emit_octet
    jmpi:compile_results
%endroutine

:compile_division
    %effect --
    2 calli:compile_depth_check
    0 compile8:OP_RAREADI .zero_divisor compile_branch:OP_BZ
    # Runs on into compile_primitive, so it cannot be a %routine.
%routine compile_primitive --
    calli:compile_enter
    rareadi3:Entry.value compile_branch:OP_CALLRI
    jmpi:compile_results
%endroutine

%routine compile_constant --
    rareadi3:Entry.value jmpi:compile_literal
%endroutine

%routine compile_variable --
    index3:Entry.value jmpi:compile_literal
%endroutine

%routine compile_text --
    '"' calli:parse =address,count
    begin @count while
        @address reads calli:emit_push .std.put_char compile_branch:OP_CALLRI
        dec =count rot:@address inc =address rot:@count
    repeat
    ddrop return
%endroutine

%routine compile_structure --
    $compiling reads if_zero $not_outside jmpi:fail endif
    rareadi3:Entry.value jmp
%endroutine

# A definition is entered by a branch, after its return address has gone on the return stack.
:compile_recurse
    %effect --
    calli:newest_entry
    # Runs on into compile_call, so it cannot be a %routine.
%routine compile_call --
    .too_deep {$return_stack + 1} 1 calli:emit_limit_check
    -1 1 calli:emit_move
    $here reads addi8:{3 + 2 + 3} calli:emit_push       # past this imm16, the store and the branch
    0 compile8:{OP_RAWRITEI + 1}
    rareadi3:Entry.value compile_branch:OP_BRA return
%endroutine

%routine compile_exit --
    $open_loops reads lsli:1 1 calli:emit_move
    0 compile8:{OP_READ_NEXT + 1} compile:OP_JMP return
%endroutine

%routine start_definition --
    $here reads .compile_call calli:create_outside if 1 $compiling write endif
    return
%endroutine

%routine end_definition --
    get2 $structures_end if_ne $unmatched jmpi:fail endif
    calli:compile_exit
    {CODE_END - SPARE_CODE} $here reads if_lesu $code_full jmpi:fail endif
    $here reads $fence write
    0 $compiling write
    jmpi:reveal
%endroutine

%routine define_variable --
    0 .compile_variable calli:create_outside if jmpi:reveal endif
    return
%endroutine

%routine define_constant --
    $compiling reads if $not_inside jmpi:fail endif
    calli:depth if_zero jmpi:underflow endif
    read0:1 .compile_constant calli:create if jmpi:reveal endif
    return
%endroutine

%routine create_outside value action -- made
    $compiling reads if ddrop $not_inside calli:fail 0 return endif
    jmpi:create
%endroutine

:compiling $0
:not_inside %string "not allowed in a definition"
:not_outside %string "only allowed in a definition"
