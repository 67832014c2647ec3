# Shares a search among three cores: which number below 1000 takes the most steps of
# Collatz's rule (halve it if even, else triple it and add 1) to reach 1?
# Run it with `asm-emu --cores 4`.

%include "std.s"
%include "workers.inc"

%const WORKERS 3
%const SHARE 333                # numbers for each worker

%macro select_worker            # index --
    addi8:{FIRST_CORE_BUS + 1} seb
%endmacro

%macro receive                  # -- word
    intrecv cv1
%endmacro

:main
    WORKERS loop:started
        i0 select_worker
        imm16:{(.worker_end - .worker + WORD_BYTES - 1) / WORD_BYTES} .worker
        %allow unbuilt          # only the emulator has several cores
        inceptp
        i0 calli:share_of =first,last rot:@first intsend intsend
    :started

    # A worker's send waits until core 0 takes the word, so the results can be collected in order.
    0 =best 0 =most WORKERS loop:gathered
        i0 select_worker receive =number receive =steps
        $core calli:std.print i0 inc calli:std.print_unsigned
        $from calli:std.print i0 calli:share_of =first,last rot:@first calli:std.print_unsigned
        $to calli:std.print calli:std.print_unsigned
        @number @steps calli:print_result
        @most @steps if_lesu rot:@best rot:@most endif ddrop =best,most
    :gathered
    $overall calli:std.print
    jmpi:print_result

%routine share_of index -- first last
    SHARE calli:std.multiply inc =first
    @first addi:{SHARE - 1} return
%endroutine

%routine print_result number steps --
    $colon calli:std.print rot:@number calli:std.print_unsigned
    $takes calli:std.print calli:std.print_unsigned
    $steps jmpi:std.print
%endroutine

:core %string "core "
:from %string ", "
:to %string " to "
:overall %string "longest"
:colon %string ": "
:takes %string " takes "
:steps %string " steps\n"
