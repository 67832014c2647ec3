%once
# Runs of data words. Each routine tests for a count of 0 first: the published hardware gets `loop` wrong for 0.

%include "control.s"

%local copied_down copied_up filled

%section std.copy library
:std.copy
    %effect from to count --
    dup if_zero drop ddrop return endif
    push0 push1
    rot1 set1 rot1 set0
    get0 get1 if_lesu                           # start at the end, or an overlap would be overwritten unread
        dup dec dup get0 add set0 get1 add set1
        loop:copied_down
            read0:-1 writepst1:-1
        :copied_down
    else
        loop:copied_up
            read0:1 writepst1:1
        :copied_up
    endif
    pop1 pop0 return
%endsection

%section std.fill library
:std.fill
    %effect address count value --
    copy1 if_zero drop ddrop return endif
    push0 rot2 set0
    rot1 loop:filled
        dup writepst0:1
    :filled
    drop pop0 return
%endsection

%section std.compare library
:std.compare
    %effect a b count -- order
    push0 push1
    rot1 set1 rot1 set0
    begin dup while rareadi0:0 rareadi1:0 while_eq
        move0:1 move1:1 dec
    repeat
    if
        rareadi0:0 rareadi1:0 if_lesu imm8:-1 else imm8:1 endif
    else
        imm8:0
    endif
    pop1 pop0 return
%endsection
