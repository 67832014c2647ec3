%once
# What the files of the monitor agree on.

%include "std/control.s"
%include "std/handler.s"

# The board, as in board.toml.
%const CLOCK_HZ 50_000_000
%const UART 0
%const TIMER 4
%const LEDS 5

# Sets of buses, for `enable_interrupts`.
%const KEYS 1 << UART
%const KEYS_AND_TICKS 1 << UART | 1 << TIMER

%const RING_SIZE 256            # a power of two

# An entry of `commands`. The next one follows the `length` characters of its name.
%struct Command routine length name

# The published core0 goes wrong if an interrupt meets a call or a `read`. So interrupts are enabled only in
# short stretches that have neither. Each wait is such a stretch, and the monitor spends nearly all its time
# waiting. These macros change the bus selection.
%macro enable_interrupts BUSES
    BUSES 0 set inten
%endmacro

%macro disable_interrupts
    0 0 set inten
%endmacro

%macro await_interrupt BUSES
    enable_interrupts:BUSES intwait disable_interrupts
%endmacro

%macro increment VARIABLE
    VARIABLE reads inc VARIABLE write
%endmacro
