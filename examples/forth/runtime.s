# What compiled code calls: the traps, and the primitives that are more than one instruction.

%include "forth.inc"

%local underflow_text overflow_text too_deep_text zero_divisor_text

# Compiled code keeps nothing on the cstack, so a trap returns straight to the main loop.
%for TRAP in underflow, overflow, too_deep, zero_divisor
    %routine TRAP --
        ${%[TRAP]_text} jmpi:fail
    %endroutine
%endfor

%routine quotient a b -- quotient
    calli:std.divide_signed drop return
%endroutine

%routine remainder a b -- remainder
    calli:std.divide_signed jmpi:nip
%endroutine

%routine remainder_quotient a b -- remainder quotient
    calli:std.divide_signed =quotient,remainder rot:@quotient return
%endroutine

:absolute
    %effect n -- u
    0 @n if_leq return endif
    # Runs on into negate, so it cannot be a %routine.
%routine negate n -- n
    subi:0 return
%endroutine

%routine minimum a b -- n
    @a @b if_les drop return endif jmpi:nip
%endroutine

%routine maximum a b -- n
    @a @b if_les jmpi:nip endif drop return
%endroutine

%macro comparison LABEL TEST
    %routine LABEL a b -- flag
        TEST -1 return endif 0 return
    %endroutine
%endmacro

comparison:is_equal,if_eq
comparison:is_unequal,if_ne
comparison:is_less,if_les
comparison:is_at_most,if_leq

%routine is_greater a b -- flag
    rot:@a jmpi:is_less
%endroutine

%routine is_at_least a b -- flag
    rot:@a jmpi:is_at_most
%endroutine

%routine is_zero n -- flag
    0 jmpi:is_equal
%endroutine

%routine is_negative n -- flag
    asri:{WORD_BITS - 1} return
%endroutine

%routine nip a b -- b
    rot:@a drop return
%endroutine

%routine two_dup a b -- a b a b
    @a @b return
%endroutine

%routine depth -- n
    $stack_end get0 sub return
%endroutine

%routine fetch address -- n
    reads return
%endroutine

%routine add_to n address --
    @address reads rot:@n add rot:@address write return
%endroutine

:print_number
    %effect n --
    calli:std.print_signed
    # Runs on into print_space, so it cannot be a %routine.
%routine print_space --
    ' ' jmpi:std.put_char
%endroutine

%routine print_stack --
    '<' calli:std.put_char calli:depth calli:std.print_unsigned '>' calli:std.put_char calli:print_space
    calli:depth begin dup while dec dup raread0 calli:print_number repeat
    drop return
%endroutine

%routine bye --
    0 jmpi:std.exit
%endroutine

:underflow_text %string "stack underflow"
:overflow_text %string "stack overflow"
:too_deep_text %string "return stack overflow"
:zero_divisor_text %string "division by zero"

:stack mfill:0,STACK_SIZE
:stack_end
:return_stack mfill:0,RETURN_STACK_SIZE
:return_stack_end

# The library, which is laid out after this last file, gets the room that this leaves.
%assert . + 1024 <= CODE_START, "the image is growing into the room for compiled code"
