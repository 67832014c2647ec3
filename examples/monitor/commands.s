# The commands. Each takes the number that followed its name.

%include "monitor.inc"
%include "std.s"

%const BLINK_MS 100

%local help leds blink wait status quit set_leds pattern
%local help_text done_text bye_text waited_text lost_text

%macro command NAME ROUTINE
    %words ROUTINE
    %string NAME
%endmacro

:commands
    command:"help",.help
    command:"leds",.leds
    command:"blink",.blink
    command:"wait",.wait
    command:"status",.status
    command:"quit",.quit
    $0

%routine help unused --
    drop $help_text jmpi:std.print
%endroutine

# Lights the LEDs, and draws them.
%routine leds bits --
    andi:0xFF =bits @bits $pattern write
    @bits calli:set_leds
    0x80 =mask
    begin
        @bits @mask and if '*' else '.' endif calli:std.put_char
        lsli:-1 =mask
    @mask while repeat
    ddrop jmpi:std.newline
%endroutine

%routine blink times --
    begin @times while
        $pattern reads xori:0xFF calli:set_leds BLINK_MS calli:sleep
        $pattern reads calli:set_leds BLINK_MS calli:sleep
        dec =times
    repeat
    drop $done_text jmpi:std.print
%endroutine

%routine wait milliseconds --
    calli:sleep $done_text jmpi:std.print
%endroutine

%routine status unused --
    drop
    $ticks reads calli:std.print_unsigned $waited_text calli:std.print
    $keys_lost reads calli:std.print_unsigned $lost_text jmpi:std.print
%endroutine

%routine quit status --
    $bye_text calli:std.print jmpi:std.exit
%endroutine

%routine set_leds bits --
    LEDS seb intsend return
%endroutine

:pattern $0
:done_text %string "done\n"
:bye_text %string "bye\n"
:waited_text %string " ms waited, "
:lost_text %string " keys lost\n"
:help_text %string "leds N    show N on the eight LEDs\nblink N   flash them N times\nwait N    wait N milliseconds\nstatus    count ticks and lost keys\nquit      stop\n"
