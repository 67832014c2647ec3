%once
# Decimal numbers from memory and from the console. A failure leaves the number 0.

%include "control.s"
%include "io.s"

%const std.OK 0
%const std.NOT_A_NUMBER 1
%const std.OUT_OF_RANGE 2

%local parsed not_a_digit too_big wrong_sign

%section std.parse_unsigned library
:std.parse_unsigned
    %effect address count -- u status
    dup if_zero ddrop imm8:0 imm8:{std.NOT_A_NUMBER} return endif
    push0 rot1 set0
    imm8:0 imm8:{std.OK}
    rot2 loop:parsed
        read0:1 calli:std._append_digit
    :parsed
    pop0 return
%endsection

%section std.parse_signed library
:std.parse_signed
    %effect address count -- n status
    dup if_zero jmpi:std.parse_unsigned endif
    push0 copy1 set0 rareadi0:0 pop0
    dup calli:std._is_sign                      # address count first signs
    rot3 copy1 add rot3 rot2 sub
    calli:std.parse_unsigned
    jmpi:std._apply_sign
%endsection

%section std.read_signed library
:std.read_signed
    %effect -- n status
    begin calli:std.get_char dup imm8:' ' while_lequ drop repeat
    imm8:0 imm8:{std.OK}
    copy2 dup calli:std._is_sign if drop calli:std.get_char endif
    dup imm8:' ' if_lequ rot1 drop imm8:{std.NOT_A_NUMBER} rot1 endif
    begin imm8:' ' copy1 while_lesu             # first u status char
        calli:std._append_digit
        calli:std.get_char
    repeat drop
    jmpi:std._apply_sign
%endsection

# Private helpers of the routines above. They may change, so programs must not call them.

%section std._is_sign library
:std._is_sign
    %effect char -- flag
    dup imm8:'-' if_eq drop imm8:1 return endif
    imm8:'+' if_eq imm8:1 return endif
    imm8:0 return
%endsection

%section std._append_digit library
:std._append_digit
    %effect u status char -- u status
    addi8:{-'0'}
    imm8:9 copy1 blesu:not_a_digit
    copy1 if drop return endif
    rot2                                        # status digit u
    dup subi:{0x1999_9999_9999_9999 >> (64 - WORD_BITS)} drop bnc:too_big   # a tenth of the highest word
    dup lsli:2 add lsli:1 copy1 add bc:too_big
    rot1 drop rot1 return
:not_a_digit
    drop ddrop imm8:0 imm8:{std.NOT_A_NUMBER} return
:too_big
    drop ddrop imm8:0 imm8:{std.OUT_OF_RANGE} return
%endsection

%section std._apply_sign library
:std._apply_sign
    %effect first u status -- n status
    rot1 rot2 imm8:'-' if_eq                    # status u
        subi:0 imm8:0 copy1 bles:wrong_sign
    else
        dup imm8:0 bles:wrong_sign
    endif
    rot1 return
:wrong_sign
    ddrop imm8:0 imm8:{std.OUT_OF_RANGE} return
%endsection
