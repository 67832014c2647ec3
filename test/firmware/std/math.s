%include "std.s"

# The low word of the product, then the high word unsigned and signed.
%macro product A B LOW HIGH SIGNED_HIGH
    A B calli:std.multiply
    %expect LOW
    A B calli:std.multiply_wide_unsigned
    %expect LOW, HIGH
    A B calli:std.multiply_wide_signed
    %expect LOW, SIGNED_HIGH
%endmacro

%macro quotient A B QUOTIENT REMAINDER SIGNED_QUOTIENT SIGNED_REMAINDER
    A B calli:std.divide_unsigned
    %expect QUOTIENT, REMAINDER
    A B calli:std.divide_signed
    %expect SIGNED_QUOTIENT, SIGNED_REMAINDER
%endmacro

%test "multiply"
    %if WORD_BITS == 32
        %include "products-32.inc"
    %else
        %include "products-64.inc"
    %endif
%endtest

%test "divide"
    %if WORD_BITS == 32
        %include "quotients-32.inc"
    %else
        %include "quotients-64.inc"
    %endif
%endtest

%test "divide, with a handler that saves the flags"
    4 seb .tick intset inten
    %interrupt_anywhere 4, 1
    -1 1000 calli:std.divide_unsigned rot1 drop
    %expect WORD_BITS == 32 ? 295 : 615
    bra:done
:tick
    std.save_flags -1 inc drop std.restore_flags return
:done
%endtest
