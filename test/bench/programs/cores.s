# Four cores each count the steps of Collatz's rule for a share of the numbers, and core 0 adds up the counts.
%include "std/control.s"

%const WORKERS 3
%const FIRST_CORE_BUS 16
%const SHARE 8000

WORKERS loop:+
    i0 addi8:{FIRST_CORE_BUS + 1} seb
    {(.worker_end - .worker + WORD_BYTES - 1) / WORD_BYTES} .worker inceptp
    i0 addi8:2 intsend
+ 1 callri:count_share
WORKERS loop:+
    i0 addi8:{FIRST_CORE_BUS + 1} seb intrecv cv1 add
+ return

:worker
    FIRST_CORE_BUS seb intrecv cv1 callri:count_share intsend
    return

:count_share
    %effect first -- steps
    0 SHARE loop:+
        copy1 i0 lsli:2 add                 # first steps number
        begin dup 1 while_ne
            dup andi:1 if dup lsli:1 add inc else lsli:-1 endif
            rot1 inc rot1
        repeat
        drop
    + rot1 drop return
:worker_end
