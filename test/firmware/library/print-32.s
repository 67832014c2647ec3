# Each value as signed, unsigned, hex, and hex of widths 0, 4 and 20.
%include "std.s"

$values set0
imm16:{$end - $values} loop:done
    read0:1
    dup calli:std.print_signed calli:space
    dup calli:std.print_unsigned calli:space
    dup calli:std.print_hex calli:space
    dup 0 calli:std.print_hex_padded calli:space
    dup 4 calli:std.print_hex_padded calli:space
    20 calli:std.print_hex_padded calli:std.newline
:done return

:space
    %effect --
    ' ' jmpi:std.put_char

:values
    %words 0x0, 0x1, 0x2, 0x7
    %words 0xA, 0xFFFFFFFF, 0xFFFFFFFE, 0xFFFFFFF9
    %words 0x7FFFFFFF, 0x80000000, 0x80000001, 0x10000
    %words 0x9E3779B9, 0x1234567, 0xF, 0x10
    %words 0x9, 0xA, 0x63, 0x64
    %words 0x3E7, 0x3E8, 0x270F, 0x2710
    %words 0x1869F, 0x186A0, 0xF423F, 0xF4240
    %words 0x98967F, 0x989680, 0x5F5E0FF, 0x5F5E100
    %words 0x3B9AC9FF, 0x3B9ACA00
:end
