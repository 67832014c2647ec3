# The CRC-32 of 600 copies of a message, an octet at a time from a table.
%include "std/control.s"

%const SIZE 50000
%const POLYNOMIAL 0xEDB88320
%reserve table 256
%reserve message SIZE

calli:make_table calli:make_message
-1 600 loop:+
    $message SIZE calli:update
+ inv
:finished return

:make_table
    %effect --
    $table set0
    256 loop:entries
        i0 8 loop:bits
            dup lsli:-1 rot1 andi:1 if xori:POLYNOMIAL endif nop
        :bits writepst0:1
    :entries return

:make_message
    %effect --
    $message set0
    SIZE loop:+
        i0 i0 lsli:-8 add andi:0xFF writepst0:1
    + return

:update
    %effect crc address count -- crc
    rot1 set0 $table set1
    loop:+
        read0:1 copy1 xor andi:0xFF raread1
        rot1 lsli:-8 xor
    + return
