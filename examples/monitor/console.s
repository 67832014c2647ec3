# The serial port. It holds only one octet, so a handler moves each into a ring buffer as it comes.
#
# The library's console routines are weak: the three that are defined here take their place, and so
# std.print, std.read_line and the rest work by interrupt too.

%include "monitor.inc"

%local ring keys_stored keys_taken keys_waiting

# If the ring is full, the new key is lost.
:on_key
    std.save_flags
    cv1                                                 # the key; each `reads` moves the conveyor on
    calli:keys_waiting RING_SIZE if_eq
        drop increment:$keys_lost
    else
        $keys_stored reads andi:{RING_SIZE - 1} addi:$ring write
        increment:$keys_stored
    endif
    std.restore_flags
    return

%routine keys_waiting -- count
    $keys_stored reads $keys_taken reads sub return
%endroutine

%routine std.get_char -- char
    enable_interrupts:KEYS disable_interrupts           # lets in a key that came while we computed
    begin calli:keys_waiting while_zero await_interrupt:KEYS repeat
    $keys_taken reads andi:{RING_SIZE - 1} addi:$ring reads
    increment:$keys_taken
    return
%endroutine

# The send waits until the line is free, and keys come in meanwhile.
%routine std.put_char char --
    enable_interrupts:KEYS UART seb intsend disable_interrupts
    return
%endroutine

%routine std.print_chars address count --
    begin @count while
        @address reads calli:std.put_char
        dec =count rot:@address inc =address rot:@count
    repeat
    ddrop return
%endroutine

# These two only ever go up. Their low bits are places in the ring, and their difference is how full it is.
:keys_stored $0
:keys_taken $0
:keys_lost $0
:ring mfill:0,RING_SIZE
