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

%local waiting printed

%section std.put_char library
:std.put_char
    %effect char --
    imm8:{std.CONSOLE_BUS} seb intsend
    return
%endsection

%section std.get_char library
:std.get_char
    %effect -- char
    imm8:{std.CONSOLE_BUS} seb intrecv cv1
    return
%endsection

%section std.has_input library
:std.has_input
    %effect -- flag
    imm8:{std.CONSOLE_BUS} ba:waiting
    imm8:0 return
:waiting
    imm8:1 return
%endsection

%section std.newline library
:std.newline
    %effect --
    imm8:'\n' jmpi:std.put_char
%endsection

%section std.print library
:std.print
    %effect string --
    push0 set0 read0:1 get0 pop0
    rot1 jmpi:std.print_chars
%endsection

%section std.print_chars library
:std.print_chars
    %effect address count --
    imm8:{std.CONSOLE_BUS} seb
    dup if_zero ddrop return endif
    push0 rot1 set0
    loop:printed
        read0:1 intsend
    :printed
    pop0 return
%endsection

%section std.read_line library
:std.read_line
    %effect string capacity -- length
    push0 rot1 set0
    imm8:0
    begin calli:std.get_char dup imm8:'\n' while_ne     # capacity length char
        dup imm8:'\r' if_eq
            drop
        else
            copy1 copy3 if_lesu copy1 inc rawrite0 else drop endif
            inc
        endif
    repeat drop
    copy1 copy1 if_lesu rot1 else rot1 drop dup endif   # length stored
    rawritei0:0
    pop0 return
%endsection

%section std.exit library
:std.exit
    %effect status --
    imm8:{std.EXIT_BUS} seb intsend
    begin again                                         # a board may have nothing that stops the core
%endsection
