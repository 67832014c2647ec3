%once
# Characters, strings and lines on the console, and the exit status.

%include "control.s"

# A board file or -D may have given other buses.
%ifndef std.CONSOLE_BUS
    %const std.CONSOLE_BUS 0
%endif
%ifndef std.EXIT_BUS
    %const std.EXIT_BUS 1
%endif
%ifndef std.COPROCESSOR_BUS
    %const std.COPROCESSOR_BUS 2
%endif
%assert std.CONSOLE_BUS >= 0 && std.CONSOLE_BUS < 32, "std.CONSOLE_BUS must be a bus, 0 to 31"
%assert std.EXIT_BUS >= 0 && std.EXIT_BUS < 32, "std.EXIT_BUS must be a bus, 0 to 31"

%section std.io library

%routine std.put_char char --
    imm8:{std.CONSOLE_BUS} seb intsend
    return
%endroutine

%routine std.get_char -- char
    imm8:{std.CONSOLE_BUS} seb intrecv cv1
    return
%endroutine

%routine std.has_input -- flag
    imm8:{std.CONSOLE_BUS} ba:waiting
    imm8:0 return
:waiting
    imm8:1 return
%endroutine

%routine std.newline --
    imm8:'\n' jmpi:std.put_char
%endroutine

%routine std.print string --
    push0 set0 read0:1 =count get0 pop0
    rot:@count jmpi:std.print_chars
%endroutine

%routine std.print_chars address count --
    imm8:{std.CONSOLE_BUS} seb
    @count if_zero ddrop return endif
    push0 rot:@address set0
    loop:printed
        read0:1 intsend
    :printed
    pop0 return
%endroutine

%routine std.read_line string capacity -- length
    push0 rot:@string set0
    imm8:0 =length
    begin calli:std.get_char =char @char imm8:'\n' while_ne
        @char imm8:'\r' if_eq
            drop
        else
            @length @capacity if_lesu @length inc rawrite0 else drop endif
            inc =length
        endif
    repeat drop
    @capacity @length if_lesu rot:@capacity else rot:@capacity drop @length endif
    rawritei0:0                                         # the number of characters that were stored
    pop0 return
%endroutine

%routine std.exit status --
    imm8:{std.EXIT_BUS} seb intsend
    begin again                                         # a board may have nothing that stops the core
%endroutine

%endsection
