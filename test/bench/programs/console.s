# Prints a log of 300,000 lines.
%include "std.s"

300000 loop:+
    $text calli:std.print
    i0 calli:std.print_hex calli:std.newline
+ return

:text %string "the sensor is ready, and its reading is 0x"
