# The CRC of each octet, worked out by the assembler.

%const POLYNOMIAL 0xEDB88320    # with its bits reversed, as the CRC takes the low bit first

:crc32.table
%repeat 256 OCTET
    %set CRC OCTET
    %repeat 8
        %set CRC (CRC >> 1) ^ (CRC & 1 ? POLYNOMIAL : 0)
    %endrepeat
    %words CRC
%endrepeat
