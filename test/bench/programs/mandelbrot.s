# Adds up the turns that each point of a picture of the Mandelbrot set takes to escape.
# Numbers are in fixed point, and the coprocessor multiplies them.
%include "std.s"

%const FRACTION_BITS 12
%const ONE 1 << FRACTION_BITS
%const PIXEL_BITS 4
%const MOST_TURNS 64
%const MULTIPLY 0

%macro multiply                             # a b -- product
    MULTIPLY std.COPROCESSOR_BUS expect
    std.COPROCESSOR_BUS expect std.COPROCESSOR_BUS expect cv0
%endmacro

0 512 loop:rows
    640 loop:columns
        i0 lsli:PIXEL_BITS addi:{-2 * ONE}
        i1 lsli:PIXEL_BITS addi:{-ONE}
        calli:turns_to_escape add
    :columns nop
:rows
:finished return

:turns_to_escape
    %effect cx cy -- turns
    0 0 MOST_TURNS loop:stayed              # cx cy x y
        copy1 dup multiply asri:FRACTION_BITS
        copy1 dup multiply asri:FRACTION_BITS               # cx cy x y xx yy
        copy1 copy1 add {4 * ONE} rot1 if_les
            ddrop ddrop ddrop i0 discard return
        endif
        sub copy4 add                                       # cx cy x y next_x
        rot2 rot2 multiply asri:{FRACTION_BITS - 1} copy2 add
    :stayed
    ddrop ddrop MOST_TURNS return
