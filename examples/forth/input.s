# The line of input, and the words in it.

%include "forth.inc"

%local read_line peek advance cursor line_end word_start word_length text too_long

%routine refill --
    0 $word_length write
    calli:read_line =length
    LINE_SIZE @length if_lesu drop $too_long jmpi:fail endif
    addi:$text $line_end write
    $text $cursor write
    return
%endroutine

# Fills `text`, without carriage returns. The length counts the characters that did not fit too.
# If the input stops within a line, that line has ended: a file's last one may have no line feed.
%routine read_line -- length
    0 =length calli:std.get_char =char
    begin @char '\n' while_ne
        @char '\r' if_eq
            drop
        else
            @length LINE_SIZE if_lesu @length addi:$text write else drop endif
            inc =length
        endif
        calli:input_goes_on if calli:std.get_char else '\n' endif =char
    repeat drop
    return
%endroutine

%include "../patience.inc"

# Folds the word to lower case, in place. At the line's end, the word before stays for messages.
%routine next_word -- found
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
%endroutine

%routine word -- address count
    $word_start reads $word_length reads return
%endroutine

# The text up to the delimiter or the line's end.
%routine parse delimiter -- address count
    $cursor reads =address rot:@delimiter
    begin calli:peek -1 while_ne calli:peek @delimiter while_ne calli:advance repeat drop
    $cursor reads @address sub
    jmpi:advance
%endroutine

%routine skip_comment --
    ')' calli:parse ddrop return
%endroutine

%routine skip_line --
    $line_end reads $cursor write return
%endroutine

# Gives -1 at the line's end.
%routine peek -- char
    $cursor reads dup $line_end reads if_lesu reads else drop -1 endif
    return
%endroutine

%routine advance --
    $cursor reads dup $line_end reads if_lesu inc endif $cursor write
    return
%endroutine

:cursor $0
:line_end $0
:word_start $0
:word_length $0
:text mfill:0,LINE_SIZE
:too_long %string "line too long"
