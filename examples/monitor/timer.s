# The timer. It runs only during `sleep`, so an idle monitor waits for nothing but a key.

%include "monitor.inc"

# `inc` changes the carry, which the interrupted code may be about to use.
:on_tick
    std.save_flags
    increment:$ticks
    std.restore_flags
    return

# Weak, so that the tests can put a stub in its place.
%weak sleep
%routine sleep milliseconds --
    $ticks reads =start
    {CLOCK_HZ / 1000} TIMER seb intsend
    begin $ticks reads @start sub @milliseconds while_lesu await_interrupt:KEYS_AND_TICKS repeat
    0 TIMER seb intsend
    ddrop return
%endroutine

:ticks $0
