# Sorts pseudo-random numbers by quicksort, 20 times over, and leaves a checksum of their order.
%include "std/control.s"

%const SIZE 50000
%const MASK 0xFFFFFF
%reserve numbers SIZE

0 1 20 loop:rounds                          # checksum seed
    calli:fill
    $numbers {$numbers + SIZE - 1} calli:sort
    rot1 calli:add_to_checksum rot1
:rounds drop
:finished return

:fill
    %effect seed -- seed
    $numbers set0
    SIZE loop:+
        dup lsli:8 copy1 lsli:2 add add addi:13849 andi:MASK
        dup writepst0:1
    + return

:add_to_checksum
    %effect checksum -- checksum
    $numbers set0
    SIZE loop:+
        dup lsli:1 add read0:1 add andi:MASK
    + return

:sort
    %effect first last --
    begin copy1 copy1 while_les
        copy1 copy1 calli:partition         # first last middle
        rot2 copy1 dec calli:sort
        inc rot1
    repeat
    ddrop return

:partition
    %effect first last -- middle
    dup reads rot2 dup                      # last pivot middle at
    begin dup copy4 while_les
        dup reads copy3 if_les
            copy1 copy1 calli:exchange
            rot1 inc rot1
        endif
        inc
    repeat
    copy1 calli:exchange
    rot2 rot2 ddrop return

:exchange
    %effect a b --
    copy1 reads copy1 reads
    rot3 write rot1 write return
