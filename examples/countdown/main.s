# core0-draft: counts down from 5, leaving out 3. Each number or label is a data word, which the instruction
# beside it takes through dc0.

    p0 seb
    5 read0 done loopi
        5 read0 i0 sub
        dup 3 read0 skip jeq
        dup print_digit calli
    skip:
        tpush                   # there is no drop
done:
    10 read0 send
    ret
