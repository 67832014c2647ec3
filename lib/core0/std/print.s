%once
# Numbers to the console.

%include "control.s"
%include "io.s"

%section std.numbers library

# Subtracting powers of ten is quicker than dividing, and gives the digits in order, with no buffer.
%routine std.print_unsigned u --
    push0 $powers set0
    begin @u rareadi0:0 while_lesu move0:1 repeat
    begin rareadi0:0 while
        imm8:'0' =digit rot:@u
        begin rareadi0:0 @u while_lequ
            rareadi0:0 sub =u
            rot:@digit inc =digit rot:@u
        repeat
        rot:@digit calli:std.put_char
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
%endroutine

%routine std.print_signed n --
    @n imm8:0 if_les
        imm8:'-' calli:std.put_char
        subi:0
    endif
    jmpi:std.print_unsigned
%endroutine

%routine std.print_hex u --
    imm8:1 jmpi:std.print_hex_padded
%endroutine

%routine std.print_hex_padded u width --
    @width if_zero inc endif
    lsli:2 =bits
    begin @u @bits lsr while addi8:4 =bits repeat
    begin
        addi8:-4 =bits
        @u @bits lsr andi:15 =digit
        @digit imm8:10 if_lesu addi8:'0' else addi8:{'a' - 10} endif
        calli:std.put_char
    @bits while repeat
    ddrop return
%endroutine

%endsection
