# Blocks inside one another, inside `loop`, and around the program's own anonymous labels.
%include "std.s"

4 loop:+
    i0 andi:2 if
        i0 andi:1 if 'd' else 'c' endif calli:std.put_char
    else
        i0 andi:1 if 'b' calli:std.put_char endif
    endif
+ calli:std.newline

1 begin dup 4 while_les
    dup begin dup calli:show dec dup while repeat drop
    inc
repeat drop calli:std.newline

0 begin dup calli:show inc dup andi:4 until drop calli:std.newline
0 begin dup 2 while_ne dup calli:show inc dup andi:4 until drop calli:std.newline

0 begin
    dup 3 if_eq drop jmpi:std.newline endif
    dup calli:show inc
again

:show
    %effect n --
    calli:std.print_signed ' ' jmpi:std.put_char
