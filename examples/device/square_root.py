#!/usr/bin/env python3
"""A device for `asm-emu --device`: it answers each word with its square root, 20 cycles later.

The protocol is in docs/boards.md.
"""

import math
import sys

DELAY = 20


def answer(request: list[str]) -> list[str]:
    if request[0] == "word":
        cycle, word = int(request[1]), int(request[2])
        return [f"send {cycle + DELAY} {math.isqrt(word)}"]
    return []


def main() -> None:
    for line in sys.stdin:
        # The emulator waits for the "ok", so it must not stay in a buffer.
        print(*answer(line.split()), "ok", sep="\n", flush=True)


if __name__ == "__main__":
    main()
