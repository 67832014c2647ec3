# CRC-32, an octet at a time. The whole state is one word, which the caller keeps on the stack.

:crc32.start
    %effect -- state
    imm8:-1 lsli:{32 - WORD_BITS} return

:crc32.update
    %effect state octet -- state
    copy1 xor andi:0xFF addi:$crc32.table reads
    rot1 lsli:-8 xor
    return

:crc32.finish
    %effect state -- crc
    xori:0xFFFFFFFF return
