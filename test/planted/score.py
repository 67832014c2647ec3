#!/usr/bin/env python3
"""Plants each bug of bugs.txt in a copy of its program, and counts those that 'asm -Wall' finds."""

import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent

# The programs are copies of the examples as they once were, and two more. They stay as they are.
ARGUMENTS = {
    "calc": "calc.s",
    "crc32": "main.s crc32.s table.s",
    "forth": "main.s input.s dictionary.s emit.s compiler.s control.s runtime.s",
    "logger": "logger.s",
    "monitor": "main.s commands.s console.s timer.s --board board.toml",
    "parser": "parser.s",
    "sha256": "main.s message.s compress.s constants.s",
    "workers": "main.s worker.s",
}


@dataclass
class Bug:
    file: str
    right: str
    wrong: str


def read_bugs() -> dict[str, list[Bug]]:
    kinds: dict[str, list[Bug]] = {}
    for line in (HERE / "bugs.txt").read_text().splitlines():
        if line.startswith("["):
            bugs = kinds.setdefault(line.strip("[]"), [])
        elif line and not line.startswith("#"):
            bugs.append(Bug(*(field.strip() for field in line.split("|"))))
    return kinds


def warnings_of(programs: Path, name: str) -> list[str]:
    result = subprocess.run(["asm", "-Wall", *ARGUMENTS[name].split(), "-o", "../image.bin"],
                            cwd=programs / name, capture_output=True, text=True)
    if result.returncode != 0:
        sys.exit(f"{name} does not assemble:\n{result.stderr}")
    return sorted(set(re.findall(r"\[-W([a-z-]+)\]$", result.stderr, re.MULTILINE)))


def warnings_with(bug: Bug, programs: Path) -> list[str]:
    path = programs / bug.file
    text = path.read_text()
    right, wrong = (each.replace("\\n", "\n") for each in (bug.right, bug.wrong))
    if text.count(right) != 1:
        sys.exit(f"{bug.file} has '{bug.right}' {text.count(right)} times")
    path.write_text(text.replace(right, wrong))
    found = warnings_of(programs, path.parent.name)
    path.write_text(text)
    return found


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        programs = Path(shutil.copytree(HERE / "programs", Path(folder) / "programs"))
        alarms = [f"{name}: {warning}" for name in ARGUMENTS for warning in warnings_of(programs, name)]
        print("false alarms:", ", ".join(alarms) or "none")
        found = planted = 0
        for kind, bugs in read_bugs().items():
            results = [warnings_with(bug, programs) for bug in bugs]
            print(f"{kind}: {sum(map(bool, results))} of {len(bugs)}")
            for bug, warnings in zip(bugs, results):
                print(f"  {' '.join(warnings) or 'MISSED'}: {bug.file}: {bug.wrong or 'no ' + bug.right}")
            found += sum(map(bool, results))
            planted += len(bugs)
        print(f"found {found} of {planted}")


if __name__ == "__main__":
    main()
