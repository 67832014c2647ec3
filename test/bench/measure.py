"""Runs commands turn about, so that a busy machine slows them all alike."""
import argparse
import json
import os
import resource
import subprocess
import tempfile
import time

PROGRAMS = os.path.join(os.path.dirname(os.path.abspath(__file__)), "programs")
COMPUTATIONS = ("loop", "sieve", "fibonacci", "sort", "crc32", "mandelbrot")
SECONDS_FOR_A_RACE = 15


def read_options(description: str, parts: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("bin", type=os.path.abspath, metavar="FOLDER_OF_PROGRAMS")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"measure only these: {', '.join(parts)}")
    parser.add_argument("--rounds", type=int, default=7, help="take the best of this many runs (7)")
    parser.add_argument("--cpu-time", dest="clock", action="store_const", const=cpu_time_of_children,
                        default=time.perf_counter, help="count processor time, which other work disturbs less")
    options = parser.parse_intermixed_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part '{min(unknown)}'; choose from {', '.join(parts)}")
    options.parts = options.parts or parts
    return options


def cpu_time_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds(command, stdin=None, status=0, clock=time.perf_counter):
    with open(stdin or os.devnull, "rb") as given:
        began = clock()
        result = subprocess.run(command, stdin=given, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
        taken = clock() - began
    if result.returncode != status:
        raise SystemExit(f"{' '.join(command[:6])} gave status {result.returncode}")
    return taken


def mebibytes(command):
    """GNU time measures it: a child of ours would start from this interpreter's size."""
    with tempfile.NamedTemporaryFile("r") as report:
        subprocess.run(["time", "-f", "%M", "-o", report.name, *command], stdin=subprocess.DEVNULL,
                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
        return int(report.read().split()[-1]) / 1024


def best_times(commands, rounds, status=0, clock=time.perf_counter):
    """Slow commands get fewer rounds, so that the whole benchmark stays short."""
    deadline = time.monotonic() + SECONDS_FOR_A_RACE
    times = []
    while not times or (len(times) < rounds and time.monotonic() < deadline):
        times.append([seconds(command, status=status, clock=clock) for command in commands])
    return [min(taken) for taken in zip(*times)]


def race(commands, rounds, status=0, clock=time.perf_counter):
    """The best time and the peak memory of each command."""
    return list(zip(best_times(commands, rounds, status, clock), map(mebibytes, commands)))


def outcome(command, stdin=None):
    """What an emulator's command prints, and its final state."""
    with open(stdin or os.devnull, "rb") as given:
        printed = subprocess.check_output([*command, "--state", "state.json"], stdin=given)
    with open("state.json", encoding="utf-8") as file:
        return printed, json.load(file)


def write(name, text):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return name


def show(title: str, figure: str, goal: str, met: bool) -> None:
    print(f"  {title:<46}{figure:>10}   {goal}{'' if met else ': MISSED'}", flush=True)


def show_at_least(title: str, ratio: float, floor: float) -> None:
    show(title, f"{ratio:.2f}x", f"at least {floor:.2g}x", ratio >= floor)


def show_at_most(title: str, ratio: float, ceiling: float) -> None:
    show(title, f"{ratio:.2f}x", f"at most {ceiling:.2g}x", ratio <= ceiling)
