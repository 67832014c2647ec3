#!/usr/bin/env python3
"""Holds the programs on the PATH against the vectors. Few processes are started, as Wine and Node start slowly."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

VECTORS = Path(__file__).resolve().parent.parent / "vectors"
LINUX = Path(os.environ["LINUX"])


def output_of(*words: str | Path, typed: bytes = b"") -> bytes:
    return subprocess.run(words, input=typed, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout


def rows_of(table: str) -> list[list[str]]:
    return [line.split("\t") for line in (VECTORS / table).read_text(encoding="utf-8").splitlines()[1:]]


def encodings(table: str, target: str, first_line: str = "") -> str:
    """One run makes an object of every row, which the Linux linker turns into cells."""
    rows = rows_of(table)
    for number, row in enumerate(rows):
        Path(f"{number}.s").write_text(f"{first_line}\n{row[0]}\n", encoding="utf-8")
    output_of("asm", "-c", "--target", target, *(f"{number}.s" for number in range(len(rows))))
    right = 0
    for number, row in enumerate(rows):
        both_images = ["-o", "-"] * len(row[1:])
        right += output_of(LINUX / "asm-link", f"{number}.o", *both_images).hex() == "".join(row[1:])
        Path(f"{number}.o").unlink(missing_ok=True)
    return f"{table}: {right} of {len(rows)}"


def runs_as_on_hardware(run: dict[str, Any], cycles: dict[str, str]) -> bool:
    source, state_file = Path(run["name"] + ".s"), Path(run["name"] + ".json")
    source.write_text(run["source"], encoding="utf-8")
    sent = output_of("asm-emu", source, "--state", state_file, typed=run["input"].encode())
    state = json.loads(state_file.read_text(encoding="utf-8")) | {"sent": list(sent)}
    expected = run["expect"] | {"sent": [word % 256 for word in run["expect"]["sent"]]}
    if run["name"] in cycles:
        expected["cycles"] = int(cycles[run["name"]])
    return all(state[key] == value for key, value in expected.items())


def hardware_runs() -> str:
    runs = [json.loads(line) for line in (VECTORS / "core0-runs.jsonl").read_text(encoding="utf-8").splitlines()]
    cycles = {row[0]: row[1] for row in rows_of("core0-cycles.tsv")}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        right = sum(pool.map(lambda run: runs_as_on_hardware(run, cycles), runs))
    return f"core0-runs.jsonl: {right} of {len(runs)}"


def tml_statements() -> str:
    """As one program. That moves the label of one row, so the words are compared with those that Linux gives."""
    rows = rows_of("tml-encodings.tsv")
    Path("all.tml").write_text("int a, b; long c, d; fixed f;\n" + "\n".join(row[0] for row in rows), encoding="utf-8")
    words = output_of("asm", "all.tml", "-o", "-")
    same = words != b"" and words == output_of(LINUX / "asm", "all.tml", "-o", "-")
    return f"tml-encodings.tsv: {'all' if same else 'not all'} of {len(rows)}"


def chip32_programs() -> str:
    sources = sorted((VECTORS / "chip32-programs").glob("*.asm"))
    right = sum(output_of("asm", source, "-o", "-") == bytes.fromhex(source.with_suffix(".hex").read_text())
                for source in sources)
    return f"chip32-programs: {right} of {len(sources)}"


def main() -> int:
    print(encodings("core0-encodings.tsv", "core0"))
    print(encodings("chip32-encodings.tsv", "chip32", "architecture chip32.vm"))
    print(hardware_runs())
    print(chip32_programs())
    print(tml_statements())
    return 0


if __name__ == "__main__":
    sys.exit(main())
