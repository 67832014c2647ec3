%once
# Structured control. Each test branches away when it fails. core0 has no branch for > or >=, so
# an ordered comparison swaps its operands: a < b fails just when b <= a.

# if ... endif, and if ... else ... endif

%macro if
    %begin if
    bz:{@if.else}
%endmacro

%macro if_zero
    %begin if
    bnz:{@if.else}
%endmacro

%macro if_eq
    %begin if
    bne:{@if.else}
%endmacro

%macro if_ne
    %begin if
    beq:{@if.else}
%endmacro

%macro if_les
    %begin if
    rot1 bleq:{@if.else}
%endmacro

%macro if_leq
    %begin if
    rot1 bles:{@if.else}
%endmacro

%macro if_lesu
    %begin if
    rot1 blequ:{@if.else}
%endmacro

%macro if_lequ
    %begin if
    rot1 blesu:{@if.else}
%endmacro

%macro else
    %within if
    %ifdef @if.else
        %error "this 'if' has an 'else' already"
    %else
        bra:{@if.end}
        :{@if.else}
    %endif
%endmacro

%macro endif
    %within if
    %ifdef @if.else
        :{@if.end}
    %else
        :{@if.else}
    %endif
    %end if
%endmacro

# begin ... while ... repeat, begin ... until, and begin ... again

%macro begin
    %begin begin
    :{@begin.top}
%endmacro

%macro while
    %within begin
    bz:{@begin.end}
%endmacro

%macro while_zero
    %within begin
    bnz:{@begin.end}
%endmacro

%macro while_eq
    %within begin
    bne:{@begin.end}
%endmacro

%macro while_ne
    %within begin
    beq:{@begin.end}
%endmacro

%macro while_les
    %within begin
    rot1 bleq:{@begin.end}
%endmacro

%macro while_leq
    %within begin
    rot1 bles:{@begin.end}
%endmacro

%macro while_lesu
    %within begin
    rot1 blequ:{@begin.end}
%endmacro

%macro while_lequ
    %within begin
    rot1 blesu:{@begin.end}
%endmacro

%macro repeat
    %within begin
    bra:{@begin.top}
    :{@begin.end}
    %end begin
%endmacro

%macro until
    %within begin
    bz:{@begin.top}
    :{@begin.end}
    %end begin
%endmacro

%macro again
    repeat
%endmacro
