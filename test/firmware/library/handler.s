# The macros for handlers bring back each setting of the flags, every counter, and the bus selection.
%include "std.s"

%macro round_trip               # a b --
    add drop
    std.save_flags std.save_counters
    calli:upset
    std.restore_counters std.restore_flags
    calli:show_flags
%endmacro

10 set0 11 set1 12 set2 13 set3
0 0 round_trip
1 lsli:{WORD_BITS - 2} dup round_trip
-1 1 round_trip
1 lsli:{WORD_BITS - 1} dup round_trip
get3 get2 get1 get0
4 loop:shown calli:std.print_unsigned calli:std.newline :shown

0 std.select_bus:$bus
1 seb
std.restore_bus:$bus
'.' intsend '\n' intsend
return

# Changes every counter, and turns both flags round.
:upset
    %effect --
    0 set0 0 set1 0 set2 0 set3
    std.save_flags 1 lsli:{WORD_BITS - 1} xor std.restore_flags
    return

:show_flags
    %effect --
    '0' bno:+ xori:1 +
    '0' bnc:+ xori:1 +
    calli:std.put_char calli:std.put_char jmpi:std.newline

:bus $7
