%once
# Multiplication and division by shifts, because the published hardware has no `expect` for a coprocessor.

%include "control.s"

%local multiplied divided

%section std.multiply library
:std.multiply
    %effect a b -- product
    imm8:0 rot2 rot2
    begin dup while                             # product a b
        dup andi:1 if rot2 copy2 add rot2 rot2 endif
        rot1 lsli:1 rot1 lsli:-1
    repeat
    ddrop return
%endsection

# Long multiplication. `low` starts as a. Each turn adds b to `high` if the lowest bit of `low` is set,
# and then shifts the pair right, so the product gradually takes the place of a.
%section std.multiply_wide_unsigned library
:std.multiply_wide_unsigned
    %effect a b -- low high
    rot1 imm8:0
    WORD_BITS loop:multiplied                   # b low high
        copy1 andi:1 subi:0 copy3 and add
        imm8:0 carry                            # b low high carry, to be shifted right as one
        lsli:{WORD_BITS - 1} copy1 lsli:-1 or
        rot1 lsli:{WORD_BITS - 1} rot2 lsli:-1 or
        rot1
    :multiplied
    rot2 drop return
%endsection

# Read as unsigned, a negative factor is too big by 2^WORD_BITS, which adds the other factor to `high`.
%section std.multiply_wide_signed library
:std.multiply_wide_signed
    %effect a b -- low high
    copy1 asri:{WORD_BITS - 1} copy1 and
    copy1 asri:{WORD_BITS - 1} copy3 and add    # a b excess
    rot2 rot2 calli:std.multiply_wide_unsigned
    rot2 sub return
%endsection

# Long division. `quotient` starts as a. Each turn shifts its top bit into `remainder`, and if b then
# fits, subtracts b and sets the lowest bit of `quotient`.
%section std.divide_unsigned library
:std.divide_unsigned
    %effect a b -- quotient remainder
    rot1 imm8:0
    WORD_BITS loop:divided                      # b quotient remainder
        rot1 dup add
        rot1 dup carry add
        copy2 copy1 if_lequ copy2 sub rot1 inc rot1 endif
    :divided
    rot2 drop return
%endsection

%section std.divide_signed library
:std.divide_signed
    %effect a b -- quotient remainder
    dup if_zero inv rot1 return endif
    copy1 dup imm8:0 if_les subi:0 endif
    copy1 dup imm8:0 if_les subi:0 endif
    calli:std.divide_unsigned                   # a b quotient remainder
    copy3 imm8:0 if_les subi:0 endif
    rot1 rot3 rot3 xor imm8:0 if_les subi:0 endif
    rot1 return
%endsection
