%once
# Decimal numbers from memory and from the console. A failure leaves the number 0.

%include "control.s"
%include "io.s"

%const std.OK 0
%const std.NOT_A_NUMBER 1
%const std.OUT_OF_RANGE 2

%section std.parse library

%routine std.parse_unsigned address count -- u status
    @count if_zero ddrop imm8:0 imm8:{std.NOT_A_NUMBER} return endif
    push0 rot:@address set0
    imm8:0 imm8:{std.OK}
    rot:@count loop:parsed
        read0:1 calli:std._append_digit
    :parsed
    pop0 return
%endroutine

%routine std.parse_signed address count -- n status
    @count if_zero jmpi:std.parse_unsigned endif
    push0 @address set0 rareadi0:0 =first pop0
    @first calli:std._is_sign =signs
    rot:@address @signs add rot:@count rot:@signs sub
    calli:std.parse_unsigned
    jmpi:std._apply_sign
%endroutine

%routine std.read_signed -- n status
    begin calli:std.get_char =first @first imm8:' ' while_lequ drop repeat
    imm8:0 imm8:{std.OK} =status
    @first dup calli:std._is_sign if drop calli:std.get_char endif =char
    @char imm8:' ' if_lequ rot:@status drop imm8:{std.NOT_A_NUMBER} rot:@char endif
    begin imm8:' ' @char while_lesu
        calli:std._append_digit
        calli:std.get_char =char
    repeat drop
    jmpi:std._apply_sign
%endroutine

# Private helpers of the routines above. They may change, so programs must not call them.

%routine std._is_sign char -- flag
    @char imm8:'-' if_eq drop imm8:1 return endif
    imm8:'+' if_eq imm8:1 return endif
    imm8:0 return
%endroutine

%routine std._append_digit u status char -- u status
    addi8:{-'0'} =digit
    imm8:9 @digit blesu:not_a_digit
    @status if drop return endif
    rot:@u
    @u subi:{0x1999_9999_9999_9999 >> (64 - WORD_BITS)} drop bnc:too_big    # a tenth of the highest word
    @u lsli:2 add lsli:1 @digit add bc:too_big
    rot:@digit drop rot:@status return
:not_a_digit
    drop ddrop imm8:0 imm8:{std.NOT_A_NUMBER} return
:too_big
    drop ddrop imm8:0 imm8:{std.OUT_OF_RANGE} return
%endroutine

%routine std._apply_sign first u status -- n status
    rot:@u rot:@first imm8:'-' if_eq
        subi:0 =n imm8:0 @n bles:wrong_sign
    else
        @u imm8:0 bles:wrong_sign
    endif
    rot:@status return
:wrong_sign
    ddrop imm8:0 imm8:{std.OUT_OF_RANGE} return
%endroutine

%endsection
