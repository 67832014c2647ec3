# Lines into a string of capacity 4, then one into a string of capacity 0. The `!` after each must survive.
%include "std.s"

10 loop:done
    $line 4 calli:std.read_line calli:show
    $line calli:std.print imm16:{$line + 5} reads calli:std.put_char calli:std.newline
:done
$none 0 calli:std.read_line calli:show
$none calli:std.print imm16:{$none + 1} reads calli:std.put_char calli:std.newline
return

:show
    %effect n --
    calli:std.print_signed ' ' jmpi:std.put_char

:line %words 9, "....!"
:none %words 9, "!"
