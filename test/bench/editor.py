"""Measures how soon asm-lsp answers an edit to a 2,000-line project, against `asm -Wall` on that project.

Usage: editor.py FOLDER_OF_PROGRAMS
"""
import os
import sys
import tempfile
import time
from pathlib import Path

from measure import seconds, show_at_most, write

sys.path.append(str(Path(__file__).resolve().parent.parent / "editor"))
from client import Client  # noqa: E402

BIN = os.path.abspath(sys.argv[1])
ROUNDS = 30
FILES = 4
ROUTINES = 50
MOST_RATIO = 2

ROUTINE = """# Adds the numbers below a limit to a start.
:sum{file}_{number}
%effect start limit -- total
    andi:15 loop:+
        i0 add
    + dup if
        {number} add
    endif
    {call}
    return
"""


def write_project() -> list[str]:
    """Each routine calls the one before it in a run of ten, and the first file starts every run."""
    sources = []
    for file in range(FILES):
        text = '%include "std.s"\n'
        if file == 0:
            calls = (f"3 calli:sum{each}_{number}" for each in range(FILES) for number in range(9, ROUTINES, 10))
            text += f"1 {' '.join(calls)} calli:std.print_signed return\n"
        for number in range(ROUTINES):
            call = f"5 calli:sum{file}_{number - 1}" if number % 10 else "inc"
            text += ROUTINE.format(file=file, number=number, call=call)
        sources.append(write(f"part{file}.s", text))
    write("asm.toml", f"sources = {sources}\n")
    return sources


def seconds_for_edit(client: Client, uri: str, version: int) -> tuple[float, float]:
    """Changes a number. The times are until the diagnostics, and until the hints for a screenful as well."""
    digit = {"start": {"line": 1, "character": 0}, "end": {"line": 1, "character": 1}}
    screen = {"start": {"line": 0, "character": 0}, "end": {"line": 60, "character": 0}}
    began = time.perf_counter()
    client.notify("textDocument/didChange", textDocument={"uri": uri, "version": version},
                  contentChanges=[{"range": digit, "text": str(version % 10)}])
    published = client.receive()["params"]
    diagnosed = time.perf_counter()
    hints = client.request("textDocument/inlayHint", textDocument={"uri": uri}, range=screen)
    ended = time.perf_counter()
    if published != {"uri": uri, "version": version, "diagnostics": []} or not hints:
        raise SystemExit(f"the project should have hints and no diagnostics: {published}")
    return diagnosed - began, ended - began


def main() -> None:
    sources = write_project()
    first = Path(sources[0]).resolve()
    client = Client([f"{BIN}/asm-lsp"])
    client.request("initialize", capabilities={})
    client.notify("textDocument/didOpen",
                  textDocument={"uri": first.as_uri(), "version": 0, "text": first.read_text(encoding="utf-8")})
    client.receive()
    build = [f"{BIN}/asm", "-Wall", "-Werror", *sources, "-o", "a.bin"]
    rounds = [(seconds(build), *seconds_for_edit(client, first.as_uri(), version + 1)) for version in range(ROUNDS)]
    client.stop()
    built, diagnosed, hinted = map(min, zip(*rounds))
    print(f"\nAn edit to a 2,000-line project, against asm -Wall ({built * 1000:.1f} ms)")
    for title, taken in (("until its diagnostics", diagnosed), ("until its stack hints too", hinted)):
        show_at_most(title, taken / built, MOST_RATIO)


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    main()
