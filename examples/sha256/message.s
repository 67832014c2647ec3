# Gathers the message into blocks, and pads the last. These routines change dc0 and dc1.

%include "std/control.s"
%include "std/memory.s"
%include "sha256.inc"

%const BLOCK_OCTETS BLOCK_WORDS * 4

%local length_low length_high

%routine sha256.start --
    0 $length_low write  0 $length_high write
    $sha256.initial_hash $sha256.hash HASH_WORDS jmpi:std.copy
%endroutine

%routine sha256.update octet --
    $length_low reads =position
    @position lsli:-2 andi:{BLOCK_WORDS - 1} addi:$sha256.block set0
    rot:@octet rareadi0:0 lsli:8 or rawritei0:0         # four octets shift the word's old content out
    inc dup $length_low write
    $length_high reads carry $length_high write
    andi:{BLOCK_OCTETS - 1} if_zero jmpi:sha256.compress endif
    return
%endroutine

# Leaves the digest in sha256.hash.
%routine sha256.finish --
    $length_low reads =octets @octets lsli:3 =low       # the length in bits, before the padding adds to it
    rot:@octets lsli:-29 $length_high reads lsli:3 or =high
    0x80 calli:sha256.update
    begin $length_low reads andi:{BLOCK_OCTETS - 1} {BLOCK_OCTETS - 8} while_ne
        0 calli:sha256.update
    repeat
    {$sha256.block + BLOCK_WORDS - 2} write
    {$sha256.block + BLOCK_WORDS - 1} write
    jmpi:sha256.compress
%endroutine

:length_low $0                                          # in octets
:length_high $0
