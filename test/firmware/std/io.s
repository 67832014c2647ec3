%include "std.s"

# The `!` after each string must survive.
:line %words 9, "....!"
:none %words 9, "!"

%macro reads_line INPUT STRING CAPACITY LENGTH STORED
    %input INPUT
    STRING CAPACITY calli:std.read_line
    %expect LENGTH
    STRING calli:std.print {STRING + CAPACITY + 1} reads calli:std.put_char
    %expect_output STORED
%endmacro

%test "read_line"
    reads_line:"\n",$line,4,0,"!"
    reads_line:"a\n",$line,4,1,"a!"
    reads_line:"abc\n",$line,4,3,"abc!"
    reads_line:"abcd\n",$line,4,4,"abcd!"
    reads_line:"abcde\n",$line,4,5,"abcd!"
    reads_line:"a much longer line\n",$line,4,18,"a mu!"
    reads_line:"ab\r\n",$line,4,2,"ab!"
    reads_line:"abcd\r\n",$line,4,4,"abcd!"
    reads_line:"\r\n",$line,4,0,"!"
    reads_line:"\x00\xFF\n",$line,4,2,"\x00\xFF!"
    reads_line:"xyz\n",$none,0,3,"!"
%endtest

%test "has_input and get_char"
    calli:std.has_input
    %input "a"
    calli:std.has_input calli:std.get_char calli:std.has_input
    %expect 0, 1, 'a', 0
%endtest
