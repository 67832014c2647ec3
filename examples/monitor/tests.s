# The monitor's tests: `make test`. They use no board file, so the timer and the LEDs are mocks: ports that
# record what they are sent.

%include "monitor.inc"

# A stub, which takes the place of the weak `sleep` in timer.s. It only adds up the time asked for.
%routine sleep milliseconds --
    $slept reads add $slept write return
%endroutine

:slept $0

%test "leds lights the LEDs and draws them"
    calli:install_handlers
    %input "leds 5\n"
    calli:obey_line
    %expect_sent LEDS, 5
    %expect_output ".....*.*\n"
%endtest

%test "blink inverts the LEDs and puts them back"
    calli:install_handlers
    %input "leds 15\nblink 2\n"
    calli:obey_line calli:obey_line
    %expect_sent LEDS, 0x0F, 0xF0, 0x0F, 0xF0, 0x0F
    $slept reads
    %expect 400
%endtest

%test "a mistake gets an answer and changes nothing"
    calli:install_handlers
    %input "led 1\nleds x\nleds 000000000000000000000000000001\n"
    calli:obey_line
    %expect_output "no such command; type help\n"
    calli:obey_line
    %expect_output "that is not a number\n"
    calli:obey_line
    %expect_output "that line is too long\n"
    %expect_sent LEDS
%endtest

%test "a full ring keeps the oldest keys and counts the rest"
    calli:install_handlers
    %input "a"
    %repeat RING_SIZE + 2
        %input "b"
    %endrepeat
    calli:std.get_char $keys_lost reads
    %expect 'a', 3
%endtest

%test "a tick is counted quickly"
    calli:install_handlers
    %interrupt TIMER, 1
    await_interrupt:KEYS_AND_TICKS
    $ticks reads
    %expect 1
    %expect_cycles 50
%endtest

# The sum 0xFFFFFFFF + 1 carries 1 into its high word, wherever the interrupt comes.
%test "a tick leaves the carry alone"
    calli:install_handlers enable_interrupts:KEYS_AND_TICKS
    %interrupt_anywhere TIMER, 1
    0xFFFFFFFF 1 add 0 carry
    %expect 0, 1
%endtest

%test "a key leaves the carry alone"
    calli:install_handlers enable_interrupts:KEYS_AND_TICKS
    %interrupt_anywhere UART, 'k'
    0xFFFFFFFF 1 add 0 carry
    %expect 0, 1
%endtest
