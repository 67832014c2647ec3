# Prints the CRC-32 of standard input, as zlib and Ethernet compute it.
# Give it a file or a pipe: it takes a pause in the input for its end.

%include "std.s"

:main
    calli:crc32.start
    begin calli:std.has_input while
        calli:std.get_char calli:crc32.update
    repeat
    calli:crc32.finish
    8 calli:std.print_hex_padded
    jmpi:std.newline
