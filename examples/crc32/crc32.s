# CRC-32, an octet at a time. The whole state is one word, which the caller keeps on the stack.

%routine crc32.start -- state
    imm8:-1 lsli:{32 - WORD_BITS} return
%endroutine

%routine crc32.update state octet -- state
    @state xor andi:0xFF addi:$crc32.table reads
    rot:@state lsli:-8 xor
    return
%endroutine

%routine crc32.finish state -- crc
    xori:0xFFFFFFFF return
%endroutine
