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
    %words 0xA, 0xFFFFFFFF, 0xFFFFFFFE, 0xFFFFFFF9
    %words 0x7FFFFFFF, 0x80000000, 0x80000001, 0x10000
    %words 0x9E3779B9, 0x1234567
