# Compiles the control structures. Each open one is an address and a kind, on the stack at dc2.

%include "forth.inc"
%include "opcodes.inc"

%const MAX_NESTING 32

%enum Kind none if else begin while do

%local open close branch_ahead structures too_nested no_loop

# Opens a structure at the next instruction.
%routine open kind --
    get2 $structures if_eq drop $too_nested jmpi:fail endif
    move2:-2 rawritei2:0 $here reads rawritei2:1
    return
%endroutine

# After a mismatch, the address is one that it does no harm to patch.
%routine close kind -- address
    rareadi2:0 if_ne $unmatched calli:fail CODE_END return endif
    rareadi2:1 move2:2 return
%endroutine

%routine branch_ahead opcode kind --
    calli:open 0 rot:@opcode jmpi:emit_branch
%endroutine

%routine compile_if --
    calli:compile_pop OP_BZ Kind.if jmpi:branch_ahead
%endroutine

%routine compile_else --
    Kind.if calli:close
    OP_BRA Kind.else calli:branch_ahead
    jmpi:resolve
%endroutine

%routine compile_then --
    rareadi2:0 Kind.else if_eq Kind.else else Kind.if endif
    calli:close jmpi:resolve
%endroutine

%routine compile_begin --
    Kind.begin jmpi:open
%endroutine

%routine compile_until --
    calli:compile_pop
    Kind.begin calli:close compile_branch:OP_BZ return
%endroutine

%routine compile_again --
    Kind.begin calli:close compile_branch:OP_BRA return
%endroutine

%routine compile_while --
    rareadi2:0 Kind.begin if_ne $unmatched jmpi:fail endif
    calli:compile_pop OP_BZ Kind.while jmpi:branch_ahead
%endroutine

%routine compile_repeat --
    Kind.while calli:close calli:compile_again jmpi:resolve
%endroutine

# A running loop keeps its index, and its limit under that, on the return stack.
%routine compile_do --
    2 calli:compile_depth_check
    .too_deep {$return_stack + 2} 1 calli:emit_limit_check
    -2 1 calli:emit_move
    0 compile8:OP_READ_NEXT  0 compile8:{OP_RAWRITEI + 1}
    0 compile8:OP_READ_NEXT  1 compile8:{OP_RAWRITEI + 1}
    $open_loops reads inc $open_loops write
    Kind.do jmpi:open
%endroutine

# Goes round again while the index is below the limit, so `0 0 do` runs once.
%routine compile_loop --
    0 compile8:{OP_RAREADI + 1} compile:OP_INC compile:OP_COPY 0 compile8:{OP_RAWRITEI + 1}
    1 compile8:{OP_RAREADI + 1} Kind.do calli:close compile_branch:OP_BLES
    $open_loops reads dec $open_loops write
    2 1 jmpi:emit_move
%endroutine

# The entry's value says how many loops out the index is.
%routine compile_index --
    $open_loops reads rareadi3:Entry.value if_lequ $no_loop jmpi:fail endif
    calli:compile_room_check
    rareadi3:Entry.value lsli:1 compile8:{OP_RAREADI + 1}
    jmpi:compile_push
%endroutine

:open_loops $0
:structures mfill:0,{MAX_NESTING * 2}
:structures_end ${Kind.none}    # so nothing closes it
:unmatched %string "unmatched control structure"
:too_nested %string "too many open structures"
:no_loop %string "not inside a do loop"
