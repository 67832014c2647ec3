# core0 computes on a stack. Beside each line you see what is on it.
# Press Step to watch it work, and Step back to undo. Then change something.

%include "std.s"
%include "std/control.s"

1 =n
begin @n 10 while_leq
    @n calli:square
    calli:std.print_signed
    calli:std.newline
    inc =n
repeat
drop return

# A routine names the words that it takes, and @x fetches one by its name.
%routine square x -- result
    @x calli:std.multiply =result
    return
%endroutine
