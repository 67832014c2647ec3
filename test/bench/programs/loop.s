0 100000000 loop:+ i0 add addi8:-3 +
:finished nop
