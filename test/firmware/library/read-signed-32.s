# Each word of the input: the number, then the status.
%include "std.s"

begin
    calli:std.read_signed rot1 calli:show calli:std.print_signed calli:std.newline
again

:show
    %effect n --
    calli:std.print_signed ' ' jmpi:std.put_char
