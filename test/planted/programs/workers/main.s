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
        i0 calli:share_of rot1 intsend intsend
    :started

    # A worker's send waits until core 0 takes the word, so the results can be collected in order.
    0 0 WORKERS loop:gathered                           # best: number steps
        i0 select_worker receive receive
        $core calli:std.print i0 inc calli:std.print_unsigned
        $from calli:std.print i0 calli:share_of rot1 calli:std.print_unsigned
        $to calli:std.print calli:std.print_unsigned
        copy1 copy1 calli:print_result
        copy2 copy1 if_lesu rot3 rot3 endif ddrop
    :gathered
    $overall calli:std.print
    jmpi:print_result

:share_of
    %effect index -- first last
    SHARE calli:std.multiply inc
    dup addi:{SHARE - 1} return

:print_result
    %effect number steps --
    $colon calli:std.print rot1 calli:std.print_unsigned
    $takes calli:std.print calli:std.print_unsigned
    $steps jmpi:std.print

:core %string "core "
:from %string ", "
:to %string " to "
:overall %string "longest"
:colon %string ": "
:takes %string " takes "
:steps %string " steps\n"
