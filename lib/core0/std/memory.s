%once
# Runs of data words. Each routine tests for a count of 0 first: the published hardware gets `loop` wrong for 0.

%include "control.s"

%section std.memory library

%routine std.copy from to count --
    @count if_zero drop ddrop return endif
    push0 push1
    rot:@to set1 rot:@from set0
    get0 get1 if_lesu                           # start at the end, or an overlap would be overwritten unread
        @count dec dup get0 add set0 get1 add set1
        loop:copied_down
            read0:-1 writepst1:-1
        :copied_down
    else
        loop:copied_up
            read0:1 writepst1:1
        :copied_up
    endif
    pop1 pop0 return
%endroutine

%routine std.fill address count value --
    @count if_zero drop ddrop return endif
    push0 rot:@address set0
    rot:@count loop:filled
        @value writepst0:1
    :filled
    drop pop0 return
%endroutine

%routine std.compare a b count -- order
    push0 push1
    rot:@b set1 rot:@a set0
    begin @count while rareadi0:0 rareadi1:0 while_eq
        move0:1 move1:1 dec =count
    repeat
    if
        rareadi0:0 rareadi1:0 if_lesu imm8:-1 else imm8:1 endif
    else
        imm8:0
    endif
    pop1 pop0 return
%endroutine

%endsection
