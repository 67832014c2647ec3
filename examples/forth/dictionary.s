# The dictionary: the built-in words, then room for the user's.

%include "forth.inc"
%include "opcodes.inc"

%const ROOM 4096

%local next_entry entries built_in_end room_end entries_end full no_name

# Points dc3 at the newest entry for the present word.
%routine find -- found
    0 $entries set3
    begin get3 $entries_end reads while_ne
        calli:word =address,count @count rareadi3:Entry.name if_eq
            index3:{Entry.name + 1} rot:@count calli:std.compare if_zero drop get3 endif
        else
            ddrop
        endif
        calli:next_entry
    repeat
    dup set3 return
%endroutine

%routine list_words --
    push3 $entries set3
    begin get3 $entries_end reads while_ne
        index3:Entry.name calli:std.print calli:print_space
        calli:next_entry
    repeat
    pop3 return
%endroutine

# Makes an entry for the next word of the input, which `find` does not see until `reveal`.
%routine create value action -- made
    calli:next_word if_zero ddrop $no_name calli:fail 0 return endif
    calli:newest_entry
    $room_end calli:word =address,count rot:@address drop index3:{Entry.name + 1} add
    if_lesu ddrop $full calli:fail 0 return endif
    rawritei3:Entry.action rawritei3:Entry.value
    calli:word =address,count @count rawritei3:Entry.name
    index3:{Entry.name + 1} rot:@count calli:std.copy
    1 return
%endroutine

%routine reveal --
    calli:newest_entry calli:next_entry
    get3 $entries_end write
    return
%endroutine

%routine newest_entry --
    $entries_end reads set3 return
%endroutine

%routine next_entry --
    index3:{Entry.name + 1} rareadi3:Entry.name add set3 return
%endroutine

%macro entry TEXT HOW WHAT INPUTS OUTPUTS
    %words .HOW, WHAT, INPUTS, OUTPUTS
    %string TEXT
%endmacro

%macro instruction TEXT INPUTS OUTPUTS OPCODE
    entry:TEXT,compile_instruction,OPCODE,INPUTS,OUTPUTS
%endmacro

%macro primitive TEXT INPUTS OUTPUTS LABEL
    entry:TEXT,compile_primitive,{.LABEL},INPUTS,OUTPUTS
%endmacro

%macro immediate TEXT LABEL
    entry:TEXT,LABEL,0,0,0
%endmacro

# A word that is only for use inside a definition.
%macro structure TEXT LABEL
    entry:TEXT,compile_structure,{.LABEL},0,0
%endmacro

:entries_end $$built_in_end
:full %string "dictionary full"
:no_name %string "name expected"

:entries
    instruction:"+",2,1,OP_ADD
    instruction:"-",2,1,OP_SUB
    primitive:"*",2,1,std.multiply
    entry:"/",compile_division,{.quotient},2,1
    entry:"mod",compile_division,{.remainder},2,1
    entry:"/mod",compile_division,{.remainder_quotient},2,2
    instruction:"1+",1,1,OP_INC
    instruction:"1-",1,1,OP_DEC
    primitive:"negate",1,1,negate
    primitive:"abs",1,1,absolute
    primitive:"min",2,1,minimum
    primitive:"max",2,1,maximum
    instruction:"and",2,1,OP_AND
    instruction:"or",2,1,OP_OR
    instruction:"xor",2,1,OP_XOR
    instruction:"invert",1,1,OP_INV
    instruction:"lshift",2,1,OP_LSL
    instruction:"rshift",2,1,OP_LSR

    primitive:"=",2,1,is_equal
    primitive:"<>",2,1,is_unequal
    primitive:"<",2,1,is_less
    primitive:">",2,1,is_greater
    primitive:"<=",2,1,is_at_most
    primitive:">=",2,1,is_at_least
    primitive:"0=",1,1,is_zero
    primitive:"0<",1,1,is_negative

    instruction:"dup",1,2,OP_COPY
    instruction:"drop",1,0,OP_DROP
    instruction:"swap",2,2,{OP_ROT + 1}
    instruction:"over",2,3,{OP_COPY + 1}
    instruction:"rot",3,3,{OP_ROT + 2}
    primitive:"nip",2,1,nip
    primitive:"2dup",2,4,two_dup
    instruction:"2drop",2,0,OP_DDROP
    primitive:"depth",0,1,depth

    primitive:"@",1,1,fetch
    instruction:"!",2,0,OP_WRITE
    primitive:"+!",2,0,add_to

    primitive:".",1,0,print_number
    primitive:"emit",1,0,std.put_char
    primitive:"cr",0,0,std.newline
    primitive:"space",0,0,print_space
    immediate:".\"",compile_text
    primitive:".s",0,0,print_stack
    primitive:"words",0,0,list_words
    primitive:"bye",0,0,bye

    immediate:"(",skip_comment
    immediate:"\\",skip_line
    immediate:":",start_definition
    structure:";",end_definition
    immediate:"variable",define_variable
    immediate:"constant",define_constant
    structure:"recurse",compile_recurse
    structure:"exit",compile_exit
    structure:"if",compile_if
    structure:"else",compile_else
    structure:"then",compile_then
    structure:"begin",compile_begin
    structure:"until",compile_until
    structure:"again",compile_again
    structure:"while",compile_while
    structure:"repeat",compile_repeat
    structure:"do",compile_do
    structure:"loop",compile_loop
    entry:"i",compile_index,0,0,0
    entry:"j",compile_index,1,0,0
:built_in_end
    mfill:0,ROOM
:room_end
