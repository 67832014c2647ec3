# A monitor: a small command line on a serial port. Type `help`.
#
# Keys arrive by interrupt and wait in a ring buffer, so you can type ahead while a command runs. A timer
# interrupts once a millisecond while a command waits.
#
#   make run     talk to it                     commands.s   what each command does
#   make test    run the tests in tests.s       console.s    the serial port and its ring buffer
#   make wave    record demo.txt for GTKWave    timer.s      the timer

%include "monitor.inc"
%include "std.s"

%const LINE_SIZE 32

%local line greeting prompt too_long unknown bad_number find_command split_line

:main
    calli:install_handlers
    $greeting calli:std.print
    begin $prompt calli:std.print calli:obey_line again

:install_handlers
    %effect --
    UART seb .on_key intset
    TIMER seb .on_tick intset
    return

# A line is a command's name, and perhaps a space and a number.
:obey_line
    %effect --
    $line LINE_SIZE calli:std.read_line                 # length
    dup if_zero drop return endif
    LINE_SIZE rot1 if_lesu $too_long jmpi:std.print endif
    calli:split_line                                    # name_length number status
    if ddrop $bad_number jmpi:std.print endif
    rot1 calli:find_command                             # number routine
    dup if_zero ddrop $unknown jmpi:std.print endif
    jmp

# With no number in the line, the number is 0.
:split_line
    %effect -- name_length number status
    0 begin
        dup $line reads if_eq 0 std.OK return endif
        dup addi:{$line + 1} reads ' '
    while_ne inc repeat
    dup addi:{$line + 2}                                # name_length digits
    $line reads copy2 sub dec                           # name_length digits count
    dup if_zero ddrop 0 std.OK return endif
    jmpi:std.parse_unsigned

# Gives 0 if no command has the name that the line begins with.
:find_command
    %effect name_length -- routine
    $commands set1
    begin rareadi1:0 while
        dup rareadi1:1 if_eq
            {$line + 1} index1:2 copy2 calli:std.compare
            if_zero drop rareadi1:0 return endif
        endif
        index1:2 rareadi1:1 add set1
    repeat
    drop 0 return

:line mfill:0,{LINE_SIZE + 1}
:greeting %string "core0 monitor. Type help.\n"
:prompt %string "> "
:too_long %string "that line is too long\n"
:unknown %string "no such command; type help\n"
:bad_number %string "that is not a number\n"
