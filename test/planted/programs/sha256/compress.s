# The compression function: mixes sha256.block into sha256.hash.

%include "sha256.inc"

%local scheduled mixed

%macro big_sigma A B C                                  # x -- y
    dup csli:{-A} copy1 csli:{-B} xor rot1 csli:{-C} xor
%endmacro

%macro small_sigma A B SHIFT                            # x -- y
    dup csli:{-A} copy1 csli:{-B} xor rot1 lsli:{-SHIFT} xor
%endmacro

:sha256.compress
    %effect --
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
    ROUNDS loop:mixed                                   # h g f e d c b a
        rot7 read0:1 add read1:1 add                    # g f e d c b a sum
        copy5 big_sigma:6,11,25 add
        copy7 copy7 xor copy6 and copy8 xor add         # Ch(e, f, g), which makes the sum T1
        rot4 copy1 add rot4 rot4 rot4 rot4              # g f e d+T1 c b a T1
        copy1 big_sigma:2,13,22 add
        copy1 copy3 or copy4 and copy2 copy4 and or add # Maj(a, b, c)
    :mixed

    $sha256.hash set0
    %repeat HASH_WORDS
        rareadi0:0 add writepst0:1
    %endrepeat
    return

:sha256.hash mfill:0,HASH_WORDS
:sha256.block mfill:0,ROUNDS                            # the block, then the rest of its schedule
