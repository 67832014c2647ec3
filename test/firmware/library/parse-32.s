# Each line as signed and as unsigned: the number, then the status.
%include "std.s"

begin calli:std.has_input while
    $line 80 calli:std.read_line
    imm16:{$line + 1} copy1 calli:std.parse_signed rot1 calli:show calli:show
    imm16:{$line + 1} rot1 calli:std.parse_unsigned
    rot1 calli:std.print_unsigned ' ' calli:std.put_char calli:std.print_unsigned
    calli:std.newline
repeat
return

:show
    %effect n --
    calli:std.print_signed ' ' jmpi:std.put_char

:line mfill:0,81
