%once
# Numbers to the console.

%include "control.s"
%include "io.s"

%local powers

# Subtracting powers of ten is quicker than dividing, and gives the digits in order, with no buffer.
%section std.print_unsigned library
:std.print_unsigned
    %effect u --
    push0 $powers set0
    begin dup rareadi0:0 while_lesu move0:1 repeat
    begin rareadi0:0 while
        imm8:'0' rot1
        begin rareadi0:0 copy1 while_lequ       # digit u
            rareadi0:0 sub rot1 inc rot1
        repeat
        rot1 calli:std.put_char
        move0:1
    repeat
    pop0
    addi8:'0' jmpi:std.put_char

:powers
    %if WORD_BITS == 64
        %words 10_000_000_000 * 1_000_000_000, 1_000_000_000_000_000_000, 100_000_000_000_000_000
        %words 10_000_000_000_000_000, 1_000_000_000_000_000, 100_000_000_000_000, 10_000_000_000_000
        %words 1_000_000_000_000, 100_000_000_000, 10_000_000_000
    %endif
    %words 1_000_000_000, 100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1_000, 100, 10, 0
%endsection

%section std.print_signed library
:std.print_signed
    %effect n --
    dup imm8:0 if_les
        imm8:'-' calli:std.put_char
        subi:0
    endif
    jmpi:std.print_unsigned
%endsection

%section std.print_hex library
:std.print_hex
    %effect u --
    imm8:1 jmpi:std.print_hex_padded
%endsection

%section std.print_hex_padded library
:std.print_hex_padded
    %effect u width --
    dup if_zero inc endif
    lsli:2
    begin copy1 copy1 lsr while addi8:4 repeat  # u bits
    begin
        addi8:-4
        copy1 copy1 lsr andi:15
        dup imm8:10 if_lesu addi8:'0' else addi8:{'a' - 10} endif
        calli:std.put_char
    dup while repeat
    ddrop return
%endsection
