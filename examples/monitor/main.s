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

%routine install_handlers --
    UART seb .on_key intset
    TIMER seb .on_tick intset
    return
%endroutine

# A line is a command's name, and perhaps a space and a number.
%routine obey_line --
    $line LINE_SIZE calli:std.read_line =length
    @length if_zero drop return endif
    LINE_SIZE rot:@length if_lesu $too_long jmpi:std.print endif
    calli:split_line =name_length,number,status
    if ddrop $bad_number jmpi:std.print endif
    rot:@name_length calli:find_command =routine
    @routine if_zero ddrop $unknown jmpi:std.print endif
    jmp
%endroutine

# With no number in the line, the number is 0.
%routine split_line -- name_length number status
    0 =name_length
    begin
        @name_length $line reads if_eq 0 std.OK return endif
        @name_length addi:{$line + 1} reads ' '
    while_ne inc =name_length repeat
    @name_length addi:{$line + 2} =digits
    $line reads @name_length sub dec =count
    @count if_zero ddrop 0 std.OK return endif
    jmpi:std.parse_unsigned
%endroutine

# Gives 0 if no command has the name that the line begins with.
%routine find_command name_length -- routine
    $commands set1
    begin rareadi1:Command.routine while
        @name_length rareadi1:Command.length if_eq
            {$line + 1} index1:Command.name @name_length calli:std.compare
            if_zero drop rareadi1:Command.routine return endif
        endif
        index1:Command.name rareadi1:Command.length add set1
    repeat
    drop 0 return
%endroutine

:line mfill:0,{LINE_SIZE + 1}
:greeting %string "core0 monitor. Type help.\n"
:prompt %string "> "
:too_long %string "that line is too long\n"
:unknown %string "no such command; type help\n"
:bad_number %string "that is not a number\n"
