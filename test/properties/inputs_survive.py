#!/usr/bin/env python3
"""Runs the programs on the PATH with mixed-up and failing command lines, and checks that the user's files survive.

ASM_PROPERTY_SEED chooses the command lines, and ASM_PROPERTY_SCALE multiplies their number.
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

RUNS = 1500

SOURCES = {
    "main.s": '%include "defs.inc"\ncalli:f N return\n%incbin "font.bin", data\n',
    "util.s": ":f 1 return\n",
    "font.s": '%include "missing.inc"\n%incbin "font.bin"\n',
    "typo.s": '%incbn "font.bin"\n',
    "hidden.s": '%if UNKNOWN\n%include "loads.inc"\n%endif\n',
    "loads.inc": '%incbin "font.bin"\n',
    "broken.s": "oops\n",
    "defs.inc": "%const N 2\n",
    "sub/util.s": ":g 2 return\n",
    "loader.asm": 'architecture chip32.vm\noutput "notes.txt", create\noops\n',
    "blob.asm": 'architecture chip32.vm\noutput "font.bin", create\ninsert "font.bin"\n',
    "slots.asm": "architecture chip32.vm\nnop\nexit 0\n",
    "tests.s": '%test "t"\n1\n%expect 1\n%endtest\n',
    "drive.tml": "END;\n",
    "script.vir": "pkg a;\nfn main() -> vd { nop; }\n",
}
OTHER_FILES = {
    "font.bin": "glyphs\n", "notes.txt": "my notes\n", "broken.bin": "\0only copy", "gone.bin": "\0only copy",
    "board.toml": "clock = 1000\n",
    "commands": "step\n", "typed": "abc\n", "game.rom": "GAME", "data.json": '{"data":{"data_slots":[{"id":0}]}}',
}
STORED_FILES = ["kept.o", "libkept.a", "fw.elf", "fw.bin", "fw.hex"]
MAKE_STORED_FILES = """
asm -c util.s -o kept.o; ar rc libkept.a kept.o
for extension in elf bin hex; do asm util.s -o fw.$extension; done
"""

# For each source, the files that it names, whether or not the assembler gets as far as reading them.
NAMED_BY_SOURCE = {source: ["font.bin"] for source in ["main.s", "font.s", "typo.s", "hidden.s", "loads.inc"]}

BUILD_FLAGS = ["-o", "-o", "--map", "--listing", "-MF"]
BUILD_SWITCHES = ["-c", "-MD", "-M", "--relax", "-lnope", "-lkept", "-L.", "-Werror", "--target=tml", "-fihex", "--pad"]
# For each program: flags that name an output, flags that name an input, and flags that name nothing.
PROGRAMS: dict[str, tuple[list[str], list[str], list[str]]] = {
    "asm": (BUILD_FLAGS, ["--board"], BUILD_SWITCHES),
    "asm-link": (BUILD_FLAGS, ["--board"], BUILD_SWITCHES[1:]),
    "asm-dis": (["-o"], ["--data"], ["--target=chip32"]),
    "asm-emu": (["--state", "--trace", "--profile", "--coverage", "--vcd", "--dump-bridge=0,4=", "--motion"],
                ["--input", "--data", "-x", "--data-json", "--slot=0=", "--board", "--script"], ["--hazards"]),
    "asm-test": (["--junit", "--coverage", "--vcd"], ["--board", "-x"], ["--list", "--relax", "-lnope"]),
    "uasm": (["-o", "-o"], ["-c"], []),
    "bass": (["-o"], [], ["-strict", "-benchmark"]),
}


def spelled(name: str, chance: random.Random) -> str:
    return chance.choice([name, name, "./" + name, "sub/../" + name, "links/" + name.replace("/", "-")])


def command_line(names: list[str], chance: random.Random) -> tuple[list[str], set[str], set[str]]:
    """Returns the words, the files that they give as inputs, and those that they give as outputs."""
    program = chance.choice(list(PROGRAMS))
    output_flags, input_flags, switches = PROGRAMS[program]
    inputs = chance.sample([*names, "gone.s"], chance.randint(1, 2))
    parts = [[spelled(name, chance)] for name in inputs]
    named = [name for source in inputs for name in NAMED_BY_SOURCE.get(source, [])]
    outputs = []
    for flag in chance.sample(input_flags, min(len(input_flags), chance.randint(0, 1))) + \
            chance.sample(output_flags, chance.randint(0, min(2, len(output_flags)))):
        name = chance.choice(names if flag in input_flags else chance.choice([inputs + named, names, ["new.out"]]))
        (inputs if flag in input_flags else outputs).append(name)
        path = name if name == "new.out" else spelled(name, chance)
        parts.append([flag + path] if flag.endswith("=") else [flag, path])
    parts += [[switch] for switch in chance.sample(switches, min(len(switches), chance.randint(0, 2)))]
    chance.shuffle(parts)
    words = [program, *(word for part in parts for word in part)]
    if program in ("asm-emu", "asm-test"):
        words.append("--max-steps=99")
    return words, set(inputs if program in ("asm-link", "asm-dis") else inputs + named), set(outputs)


def must_survive(words: list[str], inputs: set[str], outputs: set[str], names: list[str], failed: bool) -> set[str]:
    safe = set(inputs)
    # Only asm-dis may be told to write a source, and nothing writes an archive.
    safe |= {name for name in SOURCES if words[0] != "asm-dis" or name not in outputs} | {"libkept.a"}
    # With -c, the objects of the good sources are written even if another fails.
    if failed and "-c" not in words:
        safe |= set(names) - outputs
    return safe & set(names)


def make_project(folder: Path) -> dict[str, bytes]:
    for name, text in (SOURCES | OTHER_FILES).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    subprocess.run(["sh", "-ec", MAKE_STORED_FILES], cwd=folder, check=True)
    names = [*SOURCES, *OTHER_FILES, *STORED_FILES]
    (folder / "links").mkdir()
    for name in [*names, "gone.s"]:
        (folder / "links" / name.replace("/", "-")).symlink_to("../" + name)
    return {name: (folder / name).read_bytes() for name in names}


def listing(folder: Path) -> set[tuple[str, int]]:
    return {(entry.name, entry.inode()) for entry in os.scandir(folder)}


def main() -> int:
    chance = random.Random(int(os.environ.get("ASM_PROPERTY_SEED", "1")))
    runs = RUNS * int(os.environ.get("ASM_PROPERTY_SCALE", "1"))
    statuses = set()
    with tempfile.TemporaryDirectory() as root:
        original, work = Path(root) / "original", Path(root) / "work"
        contents = make_project(original)
        shutil.copytree(original, work, symlinks=True)
        for _ in range(runs):
            words, inputs, outputs = command_line(list(contents), chance)
            before = listing(work)
            status = subprocess.run(words, cwd=work, stdin=subprocess.DEVNULL, capture_output=True).returncode
            statuses.add(status)
            changed = {name for name, content in contents.items()
                       if not (work / name).exists() or (work / name).read_bytes() != content}
            lost = changed & must_survive(words, inputs, outputs, list(contents), status in (1, 2))
            if lost or status < 0:
                print(f"{' '.join(words)}: status {status}, changed {sorted(lost)}")
                return 1
            if changed or listing(work) != before:
                shutil.rmtree(work)
                shutil.copytree(original, work, symlinks=True)
    print(f"{runs} command lines lost no input; some succeeded: {0 in statuses}; some failed: {1 in statuses}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
