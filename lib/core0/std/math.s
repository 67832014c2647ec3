%once
# Multiplication and division by shifts, because the published hardware has no `expect` for a coprocessor.

%include "control.s"

%section std.math library

%routine std.multiply a b -- product
    imm8:0 =product rot:@a rot:@b
    begin @b while
        @b andi:1 if rot:@product @a add =product rot:@a rot:@b endif
        rot:@a lsli:1 =a
        rot:@b lsli:-1 =b
    repeat
    ddrop return
%endroutine

# Long multiplication. `low` starts as a. Each turn adds b to `high` if the lowest bit of `low` is set,
# and then shifts the carry and the pair right, so the product gradually takes the place of a.
%routine std.multiply_wide_unsigned a b -- low high
    rot:@a =low imm8:0 =high
    WORD_BITS loop:multiplied
        @low andi:1 subi:0 @b and add =sum
        imm8:0 carry lsli:{WORD_BITS - 1} @sum lsli:-1 or =high
        rot:@sum lsli:{WORD_BITS - 1} rot:@low lsli:-1 or =low
        rot:@high
    :multiplied
    rot:@b drop return
%endroutine

# Read as unsigned, a negative factor is too big by 2^WORD_BITS, which adds the other factor to `high`.
%routine std.multiply_wide_signed a b -- low high
    @a asri:{WORD_BITS - 1} @b and
    @b asri:{WORD_BITS - 1} @a and add =excess
    rot:@a rot:@b calli:std.multiply_wide_unsigned
    rot:@excess sub return
%endroutine

# Long division. `quotient` starts as a. Each turn shifts its top bit into `remainder`, and if b then
# fits, subtracts b and sets the lowest bit of `quotient`.
%routine std.divide_unsigned a b -- quotient remainder
    rot:@a =quotient imm8:0 =remainder
    WORD_BITS loop:divided
        rot:@quotient dup add =quotient
        rot:@remainder dup carry add =remainder
        @b @remainder if_lequ
            @b sub =remainder
            rot:@quotient inc =quotient rot:@remainder
        endif
    :divided
    rot:@b drop return
%endroutine

%routine std.divide_signed a b -- quotient remainder
    @b if_zero inv rot:@a return endif
    @a dup imm8:0 if_les subi:0 endif
    @b dup imm8:0 if_les subi:0 endif
    calli:std.divide_unsigned
    @a imm8:0 if_les subi:0 endif =remainder
    rot1 rot:@a rot:@b xor imm8:0 if_les subi:0 endif   # the quotient, with its sign
    rot:@remainder return
%endroutine

%endsection
