# Prints the SHA-256 digest (FIPS 180-4) of standard input.
# Give it a file or a pipe: it takes a pause in the input for its end.

%include "std.s"
%include "sha256.inc"

:main
    calli:sha256.start
    begin calli:std.has_input while
        calli:std.get_char calli:sha256.update
    repeat
    calli:sha256.finish

    $sha256.hash set0
    HASH_WORDS loop:printed
        read0:1 8 calli:std.print_hex_padded
    :printed
    jmpi:std.newline
