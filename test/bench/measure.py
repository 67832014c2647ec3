"""Runs commands turn about, so that a busy machine slows them all alike."""
import os
import subprocess
import tempfile
import time


def seconds(command, stdin=None, status=0):
    with open(stdin or os.devnull, "rb") as given:
        began = time.perf_counter()
        result = subprocess.run(command, stdin=given, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
        taken = time.perf_counter() - began
    if result.returncode != status:
        raise SystemExit(f"{' '.join(command[:6])} gave status {result.returncode}")
    return taken


def mebibytes(command):
    """GNU time measures it: a child of ours would start from this interpreter's size."""
    with tempfile.NamedTemporaryFile("r") as report:
        subprocess.run(["time", "-f", "%M", "-o", report.name, *command], stdin=subprocess.DEVNULL,
                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
        return int(report.read().split()[-1]) / 1024


def race(commands, rounds, status=0):
    """The best time and the peak memory of each command."""
    times = [[seconds(command, status=status) for command in commands] for _ in range(rounds)]
    return [(min(taken), mebibytes(command)) for taken, command in zip(zip(*times), commands)]


def write(name, text):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return name


def show(title: str, figure: str, goal: str, met: bool) -> None:
    print(f"  {title:<46}{figure:>10}   {goal}{'' if met else ': MISSED'}", flush=True)
