# What each worker runs. It is copied to address 0 of another core, with no data and no library,
# so it keeps its state on the stack, and branches and calls only by distance.

%include "std/control.s"
%include "workers.inc"

%local count_steps searched

:worker
    %effect --
    FIRST_CORE_BUS seb
    intrecv cv1 intrecv cv1                             # first last
    copy1 sub inc
    0 0 rot2 loop:searched                              # first, best: number steps
        copy2 i0 add dup callri:count_steps
        copy2 copy1 if_lesu rot3 rot3 endif ddrop
    :searched
    rot1 intsend intsend
    drop return

:count_steps
    %effect number -- steps
    0 rot1
    begin dup 1 while_ne
        dup andi:1 if dup lsli:1 add inc else lsli:-1 endif
        rot1 inc rot1
    repeat
    drop return
:worker_end
