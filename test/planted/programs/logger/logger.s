# Takes eight samples by interrupt, then sorts them and prints them as a chart.
# It is written in the first assembler's manner: no macros, no library and no declarations.

:start
    0 seb .on_sample intset
    $totals set1
:next_batch
    calli:clear
:collect
    0 seb inten intwait 0 0 set inten
    $count read
    cv0 8 blesu:collect
    calli:sort
    calli:chart
    rareadi1:0 inc rawritei1:0
    bra:next_batch

:on_sample
    push1
    cv1 andi:7
    $count reads dup 8 beq:overrun
    dup inc $count write
    addi:$samples set1 rawritei1:0
    pop1 return
:overrun
    ddrop pop1 return

:clear
    push0 $samples set0
    8 loop:+ 0 writepst0:1 +
    0 $count write
    pop0 return

:sort
    push0 push1
    7 loop:sorted
        $samples set0
        7 i0 sub loop:passed
            rareadi0:0 rareadi0:1 blequ:+
            index0:1 set1 calli:exchange
        +   move0:1
        :passed
        nop
    :sorted
    pop1 pop0 return

:exchange
    rareadi0:0 rareadi1:0 rawritei0:0 rawritei1:0
    return

:chart
    8 loop:drawn
        8 loop:row_drawn
            i0 addi:$samples reads 7 i1 sub blequ:+
            42 bra:++
        +   32
        ++  calli:put
        :row_drawn
        10 calli:put
    :drawn
    return

:put
    dup $last_put reads beq:+
    dup $last_put write
+   dup bz:+
    0 seb intsend return
+   drop return

:count $0
:last_put $0
:totals $0 $0
:samples mfill:0,8
