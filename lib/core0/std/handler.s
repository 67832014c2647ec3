%once
# An interrupt saves nothing, so a handler must put back whatever it changes of the flags,
# the data counters and the bus selection.

# Adding a word to itself carries out its top bit, and overflows if its top two bits differ.
# So two bits are enough to bring both flags back.
%macro std.save_flags                           # -- flags
    %begin std_flags
    imm8:0 bno:{@std_flags.no_overflow} xori:1
    :{@std_flags.no_overflow}
    bnc:{@std_flags.no_carry} inv
    :{@std_flags.no_carry}
    lsli:{WORD_BITS - 2}
    %end std_flags
%endmacro

%macro std.restore_flags                        # flags --
    dup add drop
%endmacro

%macro std.save_counters
    push0 push1 push2 push3
%endmacro

%macro std.restore_counters
    pop3 pop2 pop1 pop0
%endmacro

# No instruction reads the selection, so the program has to note it in a variable.
# It does that first: an interrupt between the two steps then selects the new bus.
%macro std.select_bus VARIABLE                  # bus --
    dup VARIABLE write seb
%endmacro

%macro std.restore_bus VARIABLE
    VARIABLE reads seb
%endmacro
