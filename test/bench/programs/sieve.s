# Counts the primes below SIZE, 300 times over.
%const SIZE 60000

0 300 loop:rounds
    drop
    SIZE loop:+ 1 i0 write +
    0 {SIZE - 2} loop:numbers           # count
        i0 addi8:2 dup reads bz:next    # count n
        dup dup add bra:test            # count n multiple
    :strike
        0 copy1 write copy1 add
    :test
        dup SIZE bles:strike
        drop rot1 inc rot1
    :next
        drop
    :numbers nop
:rounds
:finished return
