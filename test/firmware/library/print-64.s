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
    %words 0xA, 0xFFFFFFFFFFFFFFFF, 0xFFFFFFFFFFFFFFFE, 0xFFFFFFFFFFFFFFF9
    %words 0x7FFFFFFFFFFFFFFF, 0x8000000000000000, 0x8000000000000001, 0x100000000
    %words 0x9E3779B97F4A7C15, 0x123456789ABCDEF, 0xF, 0x10
    %words 0x9, 0xA, 0x63, 0x64
    %words 0x3E7, 0x3E8, 0x270F, 0x2710
    %words 0x1869F, 0x186A0, 0xF423F, 0xF4240
    %words 0x98967F, 0x989680, 0x5F5E0FF, 0x5F5E100
    %words 0x3B9AC9FF, 0x3B9ACA00, 0x2540BE3FF, 0x2540BE400
    %words 0x174876E7FF, 0x174876E800, 0xE8D4A50FFF, 0xE8D4A51000
    %words 0x9184E729FFF, 0x9184E72A000, 0x5AF3107A3FFF, 0x5AF3107A4000
    %words 0x38D7EA4C67FFF, 0x38D7EA4C68000, 0x2386F26FC0FFFF, 0x2386F26FC10000
    %words 0x16345785D89FFFF, 0x16345785D8A0000, 0xDE0B6B3A763FFFF, 0xDE0B6B3A7640000
    %words 0x8AC7230489E7FFFF, 0x8AC7230489E80000
:end
