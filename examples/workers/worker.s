# What each worker runs. It is copied to address 0 of another core, with no data and no library,
# so it keeps its state on the stack, and branches and calls only by distance.

%include "std/control.s"
%include "workers.inc"

%local count_steps

%routine worker --
    FIRST_CORE_BUS seb
    intrecv cv1 =first intrecv cv1
    @first sub inc =count
    0 =best 0 =most
    rot:@count loop:searched
        @first i0 add dup callri:count_steps =steps
        @most @steps if_lesu rot:@best rot:@most endif ddrop =best,most
    :searched
    rot:@best intsend intsend
    drop return
%endroutine

%routine count_steps number -- steps
    0 =steps rot:@number
    begin @number 1 while_ne
        @number andi:1 if @number lsli:1 add inc else lsli:-1 endif =number
        rot:@steps inc =steps rot:@number
    repeat
    drop return
%endroutine
:worker_end
