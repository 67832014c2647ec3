# A light runs along the LEDs, one place for each tick of the timer.
# Each switch inverts its LED. board.toml says what is on each bus.

%include "std/control.s"

%const TIMER 4
%const LEDS 5
%const SWITCHES 6

1 =light
0 =switches
begin
    {1 << TIMER | 1 << SWITCHES} 0 set    # listen to both
    intrecv
    cv0 SWITCHES if_eq                    # which one spoke?
        drop cv1 =switches
    else
        rot:@light calli:move_on =light
        rot:@switches
    endif
    @light @switches xor
    LEDS seb intsend
again

%routine move_on light -- next
    @light add =next
    @next 256 if_eq drop 1 =next endif
    return
%endroutine
