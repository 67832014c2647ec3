%once
# Tells a pause in the input from its end, so that a file's last line needs no line feed.

%include "std.s"

# How many clock cycles of silence end a line. One octet at 9600 baud takes 52,084 of them at 50 MHz.
# Build with -DPATIENCE=0 to wait for ever, as a person who types at a real board needs.
%ifndef PATIENCE
    %const PATIENCE 60_000
%endif

# The flag is 0 if no octet came in time.
%routine input_goes_on -- flag
    %if PATIENCE == 0
        1 return
    %else
        {PATIENCE / 6 + 2} =turns                       # each takes six cycles
        begin imm8:{std.CONSOLE_BUS} ba:octet_is_waiting dec =turns @turns while repeat
    :octet_is_waiting
        return
    %endif
%endroutine
