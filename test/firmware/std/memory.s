%include "std.s"

%test "compare: the first difference decides, as unsigned"
    $low $high 0 calli:std.compare
    %expect 0
    $low $high 2 calli:std.compare
    %expect 0
    $low $high 3 calli:std.compare
    %expect -1
    $high $low 3 calli:std.compare
    %expect 1
    $low $high 4 calli:std.compare
    %expect -1
    $low $low 4 calli:std.compare
    %expect 0
    $high $huge 1 calli:std.compare
    %expect -1
    $huge $high 1 calli:std.compare
    %expect 1

:low %words 1, 2, 3, 9
:high %words 1, 2, 4, 0
:huge %words -1
%endtest

# The brackets show that nothing is stored beside the letters. The loop shows that the caller's survives.
:text %words 10, "["
:letters %words "abcdefgh]"

%macro copies FROM TO COUNT RESULT
    %test "copy"
        1 loop:+ {$letters + FROM} {$letters + TO} COUNT calli:std.copy $text calli:std.print +
        %expect_output RESULT
    %endtest
%endmacro

%macro fills AT COUNT RESULT
    %test "fill"
        1 loop:+ {$letters + AT} COUNT '*' calli:std.fill $text calli:std.print +
        %expect_output RESULT
    %endtest
%endmacro

copies:0,4,0,"[abcdefgh]"
copies:0,4,1,"[abcdafgh]"
copies:0,4,4,"[abcdabcd]"
copies:4,0,4,"[efghefgh]"
copies:0,1,7,"[aabcdefg]"
copies:1,0,7,"[bcdefghh]"
copies:0,2,5,"[ababcdeh]"
copies:2,0,5,"[cdefgfgh]"
copies:3,3,4,"[abcdefgh]"
copies:7,0,1,"[hbcdefgh]"
fills:2,0,"[abcdefgh]"
fills:2,1,"[ab*defgh]"
fills:0,8,"[********]"
fills:5,3,"[abcde***]"
