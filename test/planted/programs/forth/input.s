# The line of input, and the words in it.

%include "forth.inc"

%local read_line peek advance cursor line_end word_start word_length text too_long

routine:refill
    0 $word_length write
    calli:read_line
    LINE_SIZE copy1 if_lesu drop $too_long jmpi:fail endif
    addi:$text $line_end write
    $text $cursor write
    return

# Fills `text`, without carriage returns. The length counts the characters that did not fit too.
# If the input stops within a line, that line has ended: a file's last one may have no line feed.
:read_line
    %effect -- length
    0 calli:std.get_char
    begin dup '\n' while_ne                             # length char
        dup '\r' if_eq
            drop
        else
            copy1 LINE_SIZE if_lesu copy1 addi:$text write else drop endif
            inc
        endif
        calli:input_goes_on if calli:std.get_char else '\n' endif
    repeat drop
    return

%include "../patience.inc"

# Folds the word to lower case, in place. At the line's end, the word before stays for messages.
:next_word
    %effect -- found
    begin calli:peek ' ' while_lequ calli:advance repeat
    calli:peek -1 if_eq 0 return endif
    $cursor reads $word_start write
    begin ' ' calli:peek while_les
        calli:peek addi8:{-'A'} 26 if_lesu calli:peek ori:0x20 $cursor reads write endif
        calli:advance
    repeat
    $cursor reads $word_start reads sub $word_length write
    calli:advance
    1 return

:word
    %effect -- address count
    $word_start reads $word_length reads return

# The text up to the delimiter or the line's end.
:parse
    %effect delimiter -- address count
    $cursor reads rot1
    begin calli:peek -1 while_ne calli:peek copy1 while_ne calli:advance repeat drop
    $cursor reads copy1 sub
    jmpi:advance

routine:skip_comment
    ')' calli:parse ddrop return

routine:skip_line
    $line_end reads $cursor write return

# Gives -1 at the line's end.
:peek
    %effect -- char
    $cursor reads dup $line_end reads if_lesu reads else drop -1 endif
    return

routine:advance
    $cursor reads dup $line_end reads if_lesu inc endif $cursor write
    return

:cursor $0
:line_end $0
:word_start $0
:word_length $0
:text mfill:0,LINE_SIZE
:too_long %string "line too long"
