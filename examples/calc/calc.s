# A reverse Polish calculator: `2 3 + 4 *` prints 20.
#
# Its words, separated by blanks, are decimal numbers, + - * / %, and dup drop swap over clear.
# Each line's end prints the top of the stack, if there is one. A mistake prints a message instead,
# leaves the stack as that word found it, and skips the rest of the line. Arithmetic wraps.
# A long pause ends a line too: see ../patience.inc.

%include "std.s"

%const STACK_SIZE 64
%const WORD_SIZE 32             # characters

%struct Command takes leaves routine name               # the name is a %string, and the next command follows it

# dc0 points at the top of the calculator's stack, which grows down. dc1 points at a command.
:main
    calli:clear
    begin
        imm8:0 =complaint                               # 0 for none
        begin
            calli:read_word =blank rot:@complaint
            $word reads if @complaint if_zero drop calli:evaluate =complaint endif endif
            rot:@blank '\n'
        while_ne repeat
        calli:report
    again

%routine report complaint --
    @complaint if
        $error calli:std.print calli:std.print jmpi:std.newline
    endif drop
    calli:depth if
        rareadi0:0 calli:std.print_signed calli:std.newline
    endif
    return
%endroutine

# Fills `word`, which may come out empty. Its length counts the characters that did not fit too.
%routine read_word -- blank
    $word set1
    0 =length
    begin calli:next_char =char @char calli:is_blank while_zero
        rot:@length inc =length rot:@char
        @length WORD_SIZE if_lequ @length rawrite1 else drop endif
    repeat
    rot:@length rawritei1:0
    return
%endroutine

# If the input stops within a line, that line has ended: a file's last one may have no line feed.
%routine next_char -- char
    $within_line reads if
        calli:input_goes_on if_zero 0 $within_line write '\n' return endif
    endif
    calli:std.get_char =char
    @char '\n' sub $within_line write
    return
%endroutine

%include "../patience.inc"

%routine is_blank char -- flag
    @char ' ' if_eq drop 1 return endif
    addi8:{-'\t'} {'\r' - '\t'} if_lequ 1 else 0 endif
    return
%endroutine

%routine evaluate -- complaint
    WORD_SIZE $word reads if_lesu
        $letters WORD_SIZE calli:std.parse_signed =n,status rot:@n drop
        std.NOT_A_NUMBER if_eq $unknown else $too_long endif
        return
    endif
    $letters $word reads calli:std.parse_signed =n,status
    @status std.OK if_eq drop jmpi:push_number endif
    rot:@n drop std.OUT_OF_RANGE if_eq $too_long return endif

    $commands set1
    begin rareadi1:Command.routine while
        index1:Command.name $word rareadi1:Command.name inc calli:std.compare
        if_zero jmpi:run_command endif
        index1:{Command.name + 1} rareadi1:Command.name add set1
    repeat
    $unknown return
%endroutine

%routine push_number n -- complaint
    calli:depth STACK_SIZE if_eq drop $full return endif
    writepre0:-1
    0 return
%endroutine

# Checking the depth here spares each command from doing so.
%routine run_command -- complaint
    calli:depth rareadi1:Command.takes if_lesu $empty return endif
    STACK_SIZE calli:depth rareadi1:Command.takes sub rareadi1:Command.leaves add
    if_lesu $full return endif
    rareadi1:Command.routine
    %targets commands
    jmp
%endroutine

%routine depth -- n
    $stack_end get0 sub return
%endroutine

%routine clear --
    $stack_end set0 return
%endroutine

%macro action LABEL
    :LABEL
    %effect -- complaint
%endmacro

%macro pop_two
    read0:1 read0:1 rot1
%endmacro

%macro refuse_zero
    rareadi0:0 if_zero $by_zero return endif
%endmacro

action:do_add        pop_two add writepre0:-1  0 return
action:do_subtract   pop_two sub writepre0:-1  0 return
action:do_multiply   pop_two calli:std.multiply writepre0:-1  0 return
action:do_divide     refuse_zero pop_two calli:std.divide_signed drop writepre0:-1  0 return
action:do_remainder  refuse_zero pop_two calli:std.divide_signed writepre0:-1 drop  0 return
action:do_dup        rareadi0:0 writepre0:-1  0 return
action:do_drop       move0:1  0 return
action:do_swap       pop_two writepre0:-1 writepre0:-1  0 return
action:do_over       rareadi0:1 writepre0:-1  0 return
action:do_clear      calli:clear  0 return

%macro command TEXT INPUTS OUTPUTS LABEL
    %words INPUTS, OUTPUTS, .LABEL
    %string TEXT
%endmacro

:commands
    command:"+",2,1,do_add
    command:"-",2,1,do_subtract
    command:"*",2,1,do_multiply
    command:"/",2,1,do_divide
    command:"%",2,1,do_remainder
    command:"dup",1,2,do_dup
    command:"drop",1,0,do_drop
    command:"swap",2,2,do_swap
    command:"over",2,3,do_over
    command:"clear",0,0,do_clear
    %words 0, 0, 0

# None of these is at address 0, which stands for no complaint.
:error %string "error: "
:empty %string "stack empty"
:full %string "stack full"
:by_zero %string "division by zero"
:too_long %string "number too long"
:unknown %string "unknown input"

:within_line $0                 # 0 at the start of a line
:word $0
:letters mfill:0,WORD_SIZE
mfill:0,STACK_SIZE
:stack_end
