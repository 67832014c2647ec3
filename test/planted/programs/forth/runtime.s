# What compiled code calls: the traps, and the primitives that are more than one instruction.

%include "forth.inc"

%local underflow_text overflow_text too_deep_text zero_divisor_text

# Compiled code keeps nothing on the cstack, so a trap returns straight to the main loop.
routine:underflow     $underflow_text jmpi:fail
routine:overflow      $overflow_text jmpi:fail
routine:too_deep      $too_deep_text jmpi:fail
routine:zero_divisor  $zero_divisor_text jmpi:fail

:quotient
    %effect a b -- quotient
    calli:std.divide_signed drop return

:remainder
    %effect a b -- remainder
    calli:std.divide_signed jmpi:nip

:remainder_quotient
    %effect a b -- remainder quotient
    calli:std.divide_signed rot1 return

:absolute
    %effect n -- u
    0 copy1 if_leq return endif
:negate
    %effect n -- n
    subi:0 return

:minimum
    %effect a b -- n
    copy1 copy1 if_les drop return endif jmpi:nip

:maximum
    %effect a b -- n
    copy1 copy1 if_les jmpi:nip endif drop return

%macro comparison LABEL TEST
    :LABEL
    %effect a b -- flag
    TEST -1 return endif 0 return
%endmacro

comparison:is_equal,if_eq
comparison:is_unequal,if_ne
comparison:is_less,if_les
comparison:is_at_most,if_leq

:is_greater
    %effect a b -- flag
    rot1 jmpi:is_less

:is_at_least
    %effect a b -- flag
    rot1 jmpi:is_at_most

:is_zero
    %effect n -- flag
    0 jmpi:is_equal

:is_negative
    %effect n -- flag
    asri:{WORD_BITS - 1} return

:nip
    %effect a b -- b
    rot1 drop return

:two_dup
    %effect a b -- a b a b
    copy1 copy1 return

:depth
    %effect -- n
    $stack_end get0 sub return

:fetch
    %effect address -- n
    reads return

:add_to
    %effect n address --
    dup reads rot2 add rot1 write return

:print_number
    %effect n --
    calli:std.print_signed
routine:print_space
    ' ' jmpi:std.put_char

routine:print_stack
    '<' calli:std.put_char calli:depth calli:std.print_unsigned '>' calli:std.put_char calli:print_space
    calli:depth begin dup while dec dup raread0 calli:print_number repeat
    drop return

routine:bye
    0 jmpi:std.exit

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
