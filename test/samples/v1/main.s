%macro twice WHAT
    %local again
    2 loop:again WHAT :again nop
%endmacro
%effect --
0 twice:inc calli:used $table reads add
bra:+ 1 + {(.used - .last) / 2 ? 1 : 0}
%allow unreachable
:last return
%assert $table < 100, "low"
%section table data_at 8 keep
:table $7 $.last mfill:1,40 malign:2,64
%section spare library
:spare imm8 :slot pfill:0,1 %align 4
%const BELOW -100
