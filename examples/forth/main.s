# A small Forth that compiles to machine code. `words` lists what it knows.
#
#   : fib dup 2 < if exit then dup 1 - recurse swap 2 - recurse + ;  20 fib .
#
# There is no separate interpreter: outside a definition, each word is compiled, run and thrown away.
# A mistake prints a message, empties the stacks, and abandons the line and any open definition.
# It expects input a line at a time, as a terminal, file or pipe gives it.

%include "forth.inc"
%include "opcodes.inc"

%assert WORD_BITS == 32, "the compiler writes 32-bit literals"

%local main forget_mistake evaluate run_fresh_code report complaint ok error colon

:main
    calli:forget_mistake
    begin
        calli:refill
        begin $complaint reads while_zero calli:next_word while
            calli:evaluate
            $compiling reads if_zero calli:run_fresh_code endif
        repeat
        calli:report
    again

%routine evaluate --
    calli:find if rareadi3:Entry.action jmp endif
    calli:word calli:std.parse_signed =n,status
    @status std.OK if_eq drop jmpi:compile_literal endif
    rot:@n drop std.OUT_OF_RANGE if_eq $too_big else $unknown endif
    jmpi:fail
%endroutine

%routine run_fresh_code --
    $here reads $fence reads if_eq return endif
    compile:OP_RETURN
    $fence reads $here write
    $complaint reads if return endif
    $fence reads jmp
%endroutine

:report
    %effect --
    $complaint reads if_zero
        $compiling reads if return endif
        $ok jmpi:std.print
    endif
    $error calli:std.print $complaint reads calli:std.print
    calli:word dup if $colon calli:std.print endif calli:std.print_chars
    calli:std.newline
    # Runs on into forget_mistake, so it cannot be a %routine.
%routine forget_mistake --
    0 $complaint write  0 $compiling write  0 $open_loops write
    $fence reads $here write
    $stack_end set0  $return_stack_end set1  $structures_end set2
    return
%endroutine

# Only the first complaint counts, so the compiler may carry on to the end of a word without checking.
%routine fail message --
    $complaint reads if drop else $complaint write endif
    return
%endroutine

:complaint $0                   # a message, or 0; this word keeps them all from that address
:ok %string " ok\n"
:error %string "error: "
:colon %string ": "
:unknown %string "unknown word"
:too_big %string "number out of range"
