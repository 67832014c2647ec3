%once
# The sizes that the files of SHA-256 agree on, in words.

%assert WORD_BITS == 32, "this SHA-256 relies on sums and rotations of 32 bits"

%const HASH_WORDS 8
%const BLOCK_WORDS 16
%const ROUNDS 64
