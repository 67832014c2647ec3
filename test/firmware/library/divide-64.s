# For each pair: a, b, then the quotient and remainder, unsigned and signed.
%include "std.s"

%const COUNT 14

$values set0
COUNT loop:rows
    COUNT loop:row
        i1 raread0 i0 raread0
        copy1 calli:show dup calli:show
        copy1 copy1 calli:std.divide_unsigned rot1 calli:show calli:show
        calli:std.divide_signed rot1 calli:show calli:show
        calli:std.newline
    :row nop
:rows return

:show
    %effect u --
    calli:std.print_hex ' ' jmpi:std.put_char

:values
    %words 0x0, 0x1, 0x2, 0x7
    %words 0xA, 0xFFFFFFFFFFFFFFFF, 0xFFFFFFFFFFFFFFFE, 0xFFFFFFFFFFFFFFF9
    %words 0x7FFFFFFFFFFFFFFF, 0x8000000000000000, 0x8000000000000001, 0x100000000
    %words 0x9E3779B97F4A7C15, 0x123456789ABCDEF
