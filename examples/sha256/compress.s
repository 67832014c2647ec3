# The compression function: mixes sha256.block into sha256.hash.

%include "sha256.inc"

%macro big_sigma A B C                                  # x -- y
    =x @x csli:{-A} @x csli:{-B} xor rot:@x csli:{-C} xor
%endmacro

%macro small_sigma A B SHIFT                            # x -- y
    =x @x csli:{-A} @x csli:{-B} xor rot:@x lsli:{-SHIFT} xor
%endmacro

%routine sha256.compress --
    $sha256.block set0                                  # at W[t - 16]
    {ROUNDS - BLOCK_WORDS} loop:scheduled
        rareadi0:14 small_sigma:17,19,10
        rareadi0:9 add
        rareadi0:1 small_sigma:7,18,3 add
        read0:1 add rawritei0:15
    :scheduled

    # The eight working variables live on the stack. A round takes h from the bottom and leaves the new a
    # on top, which moves all the others along by one.
    $sha256.hash set0
    %repeat HASH_WORDS N
        rareadi0:{HASH_WORDS - 1 - N}
    %endrepeat
    $sha256.block set0
    $sha256.round_constants set1
    ROUNDS loop:mixed
        =h,g,f,e,d,c,b,a
        rot:@h read0:1 add read1:1 add
        @e big_sigma:6,11,25 add
        @g @f xor @e and @g xor add =t1                 # adds Ch(e, f, g)
        rot:@d @t1 add                                  # the next e
        rot:@c rot:@b rot:@a rot:@t1
        @a big_sigma:2,13,22 add
        @a @b or @c and @a @b and or add                # adds Maj(a, b, c), which gives the next a
    :mixed

    $sha256.hash set0
    %repeat HASH_WORDS
        rareadi0:0 add writepst0:1
    %endrepeat
    return
%endroutine

:sha256.hash mfill:0,HASH_WORDS
:sha256.block mfill:0,ROUNDS                            # the block, then the rest of its schedule
