# Copies that overlap either way, and fills, each on a fresh "abcdefgh" inside a loop.
%include "std.s"

%macro try_copy FROM TO COUNT
    imm16:{$letters + FROM} imm16:{$letters + TO} COUNT calli:std.copy calli:report
%endmacro

%macro try_fill AT COUNT
    imm16:{$letters + AT} COUNT '*' calli:std.fill calli:report
%endmacro

1 loop:done
    try_copy:0,4,0
    try_copy:0,4,1
    try_copy:0,4,4
    try_copy:4,0,4
    try_copy:0,1,7
    try_copy:1,0,7
    try_copy:0,2,5
    try_copy:2,0,5
    try_copy:3,3,4
    try_copy:7,0,1
    try_fill:2,0
    try_fill:2,1
    try_fill:0,8
    try_fill:5,3
:done return

:report
    %effect --
    $text calli:std.print
    $fresh $letters 8 jmpi:std.copy

:text %words 11, "["
:letters %words "abcdefgh]\n"
:fresh %words "abcdefgh"
