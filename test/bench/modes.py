"""Measures the emulator at the work that could slow it down: debugging, counting, checking and using buses."""
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

from measure import PROGRAMS, best_times, outcome, read_options, show, show_at_least, show_at_most, write

# Between them they have calls, counted loops, branches that are hard to foresee, loads and stores.
WORK = ("fibonacci", "sort", "crc32")
STOPS = {"a breakpoint": "break finished", "a watchpoint": "watch *0xFFFF"}
OBSERVERS = {"coverage": ["--coverage", "out"], "profile": ["--profile", "out"], "hazards": ["--hazards"]}
BUS_WORK = {
    "console": ("a program that prints", []),
    "board": ("a busy board", ["--board", f"{PROGRAMS}/board.toml"]),
    "cores": ("four cores", ["--cores", "4"]),
}
LONG_RUN = "0 {333_333_333} loop:+ i0 add addi8:-3 +\n:finished nop\n"

OPTIONS = read_options(__doc__, ["continue", "reverse", *OBSERVERS, *BUS_WORK])
EMULATOR = f"{OPTIONS.bin}/asm-emu"


def against_first(commands: list[list[str]]) -> list[float]:
    """How many times as long as the first command each of the others takes."""
    first, *others = best_times(commands, OPTIONS.rounds, clock=OPTIONS.clock)
    return [taken / first for taken in others]


def measure_continue() -> None:
    print("\nThe time of the debugger's continue, against a free run")
    scripts = [write(f"commands{number}", f"{command}\ncontinue\n") for number, command in enumerate(STOPS.values())]
    for name in WORK:
        free = [EMULATOR, f"{PROGRAMS}/{name}.s"]
        for stop, ratio in zip(STOPS, against_first([free, *([*free, "-x", script] for script in scripts)])):
            show_at_most(f"{name}, with {stop}", ratio, 2)


def time_command(debugger: subprocess.Popen, command: str) -> tuple[float, int]:
    """The seconds that it takes, and the count of steps after it."""
    began = time.perf_counter()
    print(f"{command}\nprint steps", file=debugger.stdin, flush=True)
    for line in debugger.stdout:
        if steps := re.match(r"(\d+) \(0x", line):
            return time.perf_counter() - began, int(steps[1])
    raise SystemExit(f"the debugger ended at '{command}'")


def measure_reverse() -> None:
    with subprocess.Popen([EMULATOR, "--debug", write("long.s", LONG_RUN)], text=True, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as debugger:
        forwards, steps = time_command(debugger, "break finished\ncontinue")
        backwards, steps_after = time_command(debugger, "reverse-stepi")
        status = Path(f"/proc/{debugger.pid}/status").read_text(encoding="utf-8")
    if steps_after != steps - 1:
        raise SystemExit(f"a reverse step went from step {steps} to step {steps_after}")
    mebibytes = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024
    print(f"\nA reverse step after {steps:,} steps ({backwards * 1000:.1f} ms, {mebibytes:.0f} MiB at the peak)")
    show("its time, against the run", f"{backwards / forwards:.4f}x", "at most 0.1x", backwards / forwards <= 0.1)


def measure_observers(observers: list[str]) -> None:
    print("\nThe speed of an observed run, against Lua 5.4")
    for name in WORK:
        commands = [[EMULATOR, f"{PROGRAMS}/{name}.s", *OBSERVERS[observer]] for observer in observers]
        for observer, ratio in zip(observers, against_first([["lua5.4", f"{PROGRAMS}/{name}.lua"], *commands])):
            show_at_least(f"{name}, with --{observer}", 1 / ratio, 0.5)


def measure_buses(names: list[str]) -> None:
    print("\nThe speed of work with buses, against --reference")
    for name in names:
        title, flags = BUS_WORK[name]
        ours = [EMULATOR, f"{PROGRAMS}/{name}.s", *flags]
        reference = [*ours, "--reference"]
        if outcome(ours) != outcome(reference):
            raise SystemExit(f"{name}: --reference gives another result")
        show_at_least(title, *against_first([ours, reference]), 5)


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    if "continue" in OPTIONS.parts:
        measure_continue()
    if "reverse" in OPTIONS.parts:
        measure_reverse()
    if chosen := [name for name in OBSERVERS if name in OPTIONS.parts]:
        measure_observers(chosen)
    if chosen := [name for name in BUS_WORK if name in OPTIONS.parts]:
        measure_buses(chosen)
