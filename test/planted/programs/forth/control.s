# Compiles the control structures. Each open one is an address and a kind, on the stack at dc2.

%include "forth.inc"
%include "opcodes.inc"

%const MAX_NESTING 32

%const KIND_IF 1
%const KIND_ELSE 2
%const KIND_BEGIN 3
%const KIND_WHILE 4
%const KIND_DO 5

%local open close branch_ahead structures too_nested no_loop

# Opens a structure at the next instruction.
:open
    %effect kind --
    get2 $structures if_eq drop $too_nested jmpi:fail endif
    move2:-2 rawritei2:0 $here reads rawritei2:1
    return

# After a mismatch, the address is one that it does no harm to patch.
:close
    %effect kind -- address
    rareadi2:0 if_ne $unmatched calli:fail CODE_END return endif
    rareadi2:1 move2:2 return

:branch_ahead
    %effect opcode kind --
    calli:open 0 rot1 jmpi:emit_branch

routine:compile_if
    calli:compile_pop OP_BZ KIND_IF jmpi:branch_ahead

routine:compile_else
    KIND_IF calli:close
    OP_BRA KIND_ELSE calli:branch_ahead
    jmpi:resolve

routine:compile_then
    rareadi2:0 KIND_ELSE if_eq KIND_ELSE else KIND_IF endif
    calli:close jmpi:resolve

routine:compile_begin
    KIND_BEGIN jmpi:open

routine:compile_until
    calli:compile_pop
    KIND_BEGIN calli:close compile_branch:OP_BZ return

routine:compile_again
    KIND_BEGIN calli:close compile_branch:OP_BRA return

routine:compile_while
    rareadi2:0 KIND_BEGIN if_ne $unmatched jmpi:fail endif
    calli:compile_pop OP_BZ KIND_WHILE jmpi:branch_ahead

routine:compile_repeat
    KIND_WHILE calli:close calli:compile_again jmpi:resolve

# A running loop keeps its index, and its limit under that, on the return stack.
routine:compile_do
    2 calli:compile_depth_check
    .too_deep {$return_stack + 2} 1 calli:emit_limit_check
    -2 1 calli:emit_move
    0 compile8:OP_READ_NEXT  0 compile8:{OP_RAWRITEI + 1}
    0 compile8:OP_READ_NEXT  1 compile8:{OP_RAWRITEI + 1}
    $open_loops reads inc $open_loops write
    KIND_DO jmpi:open

# Goes round again while the index is below the limit, so `0 0 do` runs once.
routine:compile_loop
    0 compile8:{OP_RAREADI + 1} compile:OP_INC compile:OP_COPY 0 compile8:{OP_RAWRITEI + 1}
    1 compile8:{OP_RAREADI + 1} KIND_DO calli:close compile_branch:OP_BLES
    $open_loops reads dec $open_loops write
    2 1 jmpi:emit_move

# The entry's value says how many loops out the index is.
routine:compile_index
    $open_loops reads rareadi3:VALUE if_lequ $no_loop jmpi:fail endif
    calli:compile_room_check
    rareadi3:VALUE lsli:1 compile8:{OP_RAREADI + 1}
    jmpi:compile_push

:open_loops $0
:structures mfill:0,{MAX_NESTING * 2}
:structures_end $0              # no kind, so nothing closes it
:unmatched %string "unmatched control structure"
:too_nested %string "too many open structures"
:no_loop %string "not inside a do loop"
