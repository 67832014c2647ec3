#!/usr/bin/env python3
"""Runs .case files against the built programs."""

import argparse
import difflib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import case_file
from case_file import Command, InputFile

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent.parent
COMMAND_SECONDS = 600
SKIPPED_STATUS = 77

SHELL_FUNCTIONS = r"""
hex() { for file in "${@:--}"; do od -An -v -tx1 "$file" | tr -d ' \n'; echo; done; }
editor() { python3 -B "$SOURCE/test/editor/session.py" "$@"; }
state() {
  local status=0
  asm-emu --state ../state.json "$@" || status=$?
  [ ! -e ../state.json ] || sed -E 's/^\{"stop": ?"([^"]*)".*"dstack": ?(\[[^]]*\]).*/\1 \2/' ../state.json
  rm -f ../state.json
  return $status
}
"""


def run_command(script: str, folder: Path, build: Path) -> list[str]:
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "CMAKE_"))}
    environment.update(PATH=f"{build}/bin:{os.environ['PATH']}", SOURCE=str(CHECKOUT), BUILT=str(build),
                       LC_ALL="C.UTF-8")
    with subprocess.Popen(["bash", "-ec", SHELL_FUNCTIONS + script], cwd=folder, env=environment,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          start_new_session=True) as process:
        try:
            out, err = process.communicate(timeout=COMMAND_SECONDS)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return ["? timed out"]
    for path, name in ((folder, b"$PWD"), (build, b"$BUILT"), (CHECKOUT, b"$SOURCE")):
        out, err = out.replace(bytes(path), name), err.replace(bytes(path), name)
    return case_file.result_lines(out, err, process.returncode)


def run_case(path: Path, build: Path, update: bool) -> str:
    """Returns "passed", "failed" or "skipped"."""
    expected = path.read_bytes().decode()
    parts = case_file.parse(expected)
    missing = [name for name in case_file.needed_programs(parts) if not shutil.which(name)]
    if missing:
        print(f"{path}: needs {' '.join(missing)}; 'make test' installs them")
        return "skipped"
    with tempfile.TemporaryDirectory(prefix="asm-case-") as root:
        folder = Path(root).resolve() / "work"
        folder.mkdir()
        for part in parts:
            if isinstance(part, InputFile):
                (folder / part.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / part.name).write_bytes(part.content().encode())
            elif isinstance(part, Command):
                part.result = run_command("\n".join(part.script), folder, build)
    found = case_file.write(parts)
    if found == expected:
        return "passed"
    print("\n".join(difflib.unified_diff(expected.split("\n"), found.split("\n"), str(path), "found", lineterm="")))
    if update:
        path.write_bytes(found.encode())
    return "passed" if update else "failed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the build folder, which has the programs in bin/")
    parser.add_argument("cases", type=Path, nargs="*", default=[HERE], help="files or folders; all by default")
    parser.add_argument("--update", action="store_true", help="write what was printed into the files, for review")
    arguments = parser.parse_intermixed_args()
    if not (arguments.build / "bin" / "asm").exists():
        parser.error(f"{arguments.build} has no bin/asm")
    paths = [path for each in arguments.cases for path in (sorted(each.rglob("*.case")) if each.is_dir() else [each])]
    results = []
    for path in paths:
        try:
            results.append(run_case(path, arguments.build.resolve(), arguments.update))
        except (ValueError, OSError) as error:
            print(f"{path}: {error}")
            results.append("failed")
    print(", ".join(f"{results.count(kind)} {kind}" for kind in ("passed", "failed", "skipped")))
    if "failed" in results or not results:
        return 1
    return 0 if "passed" in results else SKIPPED_STATUS


if __name__ == "__main__":
    sys.exit(main())
