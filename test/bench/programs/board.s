# Computes without a pause, while a timer interrupts it every 1,000 cycles to show the ticks on a port.
%include "std.s"

4 seb .tick intset inten
5 seb
0 300000 loop:+
    i0 i0 calli:std.multiply xor
+ $ticks reads
return

:tick
    std.save_flags
    $ticks reads inc dup $ticks write intsend
    std.restore_flags
    return

:ticks $0
