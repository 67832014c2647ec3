# No routine moves a counter, or touches the stack below its operands.
%include "std.s"

100 set0 101 set1 102 set2 103 set3
99
'a' calli:std.put_char
calli:std.get_char drop
calli:std.has_input drop
calli:std.newline
$text calli:std.print
imm16:{$text + 1} 1 calli:std.print_chars
$buffer 3 calli:std.read_line drop
-1 calli:std.print_signed
10 calli:std.print_unsigned
10 calli:std.print_hex
10 2 calli:std.print_hex_padded
imm16:{$text + 1} 2 calli:std.parse_signed ddrop
imm16:{$text + 1} 2 calli:std.parse_unsigned ddrop
calli:std.read_signed ddrop
6 7 calli:std.multiply drop
6 7 calli:std.multiply_wide_signed ddrop
6 7 calli:std.multiply_wide_unsigned ddrop
6 7 calli:std.divide_signed ddrop
6 7 calli:std.divide_unsigned ddrop
$text $buffer 2 calli:std.copy
$buffer $text 2 calli:std.copy
$buffer 2 0 calli:std.fill
$text $buffer 2 calli:std.compare drop
calli:std.newline
calli:show get0 calli:show get1 calli:show get2 calli:show get3 calli:show
jmpi:std.newline

:show
    %effect n --
    calli:std.print_signed ' ' jmpi:std.put_char

:text %string "42"
:buffer mfill:0,4
