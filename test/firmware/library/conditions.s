# A line for each pair, with y or n from each form of `if`, then from each form of `while`.
%include "std.s"

%macro try_if TEST
    TEST 'y' else 'n' endif calli:std.put_char
%endmacro

# The first `while` ends the loop once its body has run.
%macro try_while TEST OPERANDS
    'n'
    begin dup 'n' while_eq
        %repeat OPERANDS
            copy:OPERANDS
        %endrepeat
    TEST
        drop 'y'
    repeat
    calli:std.put_char
%endmacro

0 0 calli:try
1 2 calli:try
2 1 calli:try
-1 1 calli:try
1 -1 calli:try
-1 -1 calli:try
return

:try
    %effect a b --
    dup try_if:if  dup try_if:if_zero
    copy1 copy1 try_if:if_eq
    copy1 copy1 try_if:if_ne
    copy1 copy1 try_if:if_les
    copy1 copy1 try_if:if_leq
    copy1 copy1 try_if:if_lesu
    copy1 copy1 try_if:if_lequ
    try_while:while,1  try_while:while_zero,1
    try_while:while_eq,2
    try_while:while_ne,2
    try_while:while_les,2
    try_while:while_leq,2
    try_while:while_lesu,2
    try_while:while_lequ,2
    ddrop jmpi:std.newline
