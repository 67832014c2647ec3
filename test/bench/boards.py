"""Measures an idle board against real time, and how the cost of a firmware test grows with their number.

Usage: boards.py FOLDER_OF_PROGRAMS
"""
import os
import sys
import tempfile

from measure import seconds, show, write

BIN = os.path.abspath(sys.argv[1])
ROUNDS = 5
SIMULATED_SECONDS = 60
LEAST_SPEED = 100
MOST_GROWTH = 2

BOARD = """clock = 50_000_000
[bus.4]
type = "timer"
period = 50_000
[bus.5]
type = "port"
"""

# Counts the ticks of a 1 kHz timer in a handler, and shows the count on a port about once a second.
TICKER = f"""%include "std.s"
4 seb .tick intset inten
begin
    intwait
    $ticks reads andi:1023 if_zero $ticks reads 5 seb intsend endif
$ticks reads {SIMULATED_SECONDS * 1000} while_lesu repeat
return
:tick std.save_flags $ticks reads inc $ticks write std.restore_flags return
:ticks $0
"""


def best_seconds(command: list[str]) -> float:
    return min(seconds(command) for _ in range(ROUNDS))


def times_real_time() -> float:
    command = [f"{BIN}/asm-emu", "--board", write("board.toml", BOARD), write("ticker.s", TICKER)]
    return SIMULATED_SECONDS / best_seconds(command)


def seconds_for_each_test(count: int) -> float:
    tests = "".join(f'%test "double {i}"\n    {i} calli:double\n    %expect {2 * i}\n%endtest\n' for i in range(count))
    source = write(f"tests{count}.s", "return\n:double dup add return\n" + tests)
    return best_seconds([f"{BIN}/asm-test", source]) / count


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    print("\nBoards and tests")
    speed = times_real_time()
    show("an idle minute at 1 kHz, against real time", f"{speed:,.0f}x",
         f"at least {LEAST_SPEED}x", speed >= LEAST_SPEED)
    few, many = seconds_for_each_test(100), seconds_for_each_test(1000)
    show("each of 1,000 tests, against each of 100", f"{many / few:.2f}x",
         f"under {MOST_GROWTH}x", many / few < MOST_GROWTH)
    print(f"  {'each of 1,000 tests':<46}{many * 1e6:7.0f} us")
