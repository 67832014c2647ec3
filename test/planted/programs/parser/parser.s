# Works out sums such as 2*(3+4)-1, one to a line, by recursive descent. A line that begins with ? or !
# prints or clears the total of all the results.

%include "std.s"

:main
    begin
        calli:advance
        calli:kind_of_line
        %targets actions
        addi:$actions reads call
        calli:std.newline
    again

:kind_of_line
    %effect -- index
    $ahead reads '?' if_eq 1 return endif
    $ahead reads '!' if_eq 2 return endif
    0 return

:work_out
    %effect --
    calli:sum dup calli:std.print_signed
    $total reads add $total write
    return

:show_total
    %effect --
    $total reads calli:std.print_signed
    jmpi:advance

:clear_total
    %effect --
    0 $total write
    jmpi:advance

:advance
    %effect --
    0 seb intrecv cv1 $ahead write
    return

:sum
    %effect -- n
    calli:product
    begin
        $ahead reads '+' if_eq calli:advance calli:product add
        else $ahead reads '-' if_ne return endif calli:advance calli:product sub endif
    again

:product
    %effect -- n
    calli:factor
    begin $ahead reads '*' while_eq calli:advance calli:factor calli:std.multiply repeat
    return

:factor
    %effect -- n
    $ahead reads '(' if_ne jmpi:number endif
    calli:advance calli:sum
    jmpi:advance

:number
    %effect -- n
    0 begin $ahead reads addi8:{-'0'} dup 10 while_lesu
        rot1 10 calli:std.multiply add calli:advance
    repeat
    drop return

:actions %words .work_out, .show_total, .clear_total
:ahead $0
:total $0
