"""Reads and writes .case files. README.md beside this file describes them."""

import re
from dataclasses import dataclass, field

NO_LINE_END = "\\ no line end"


@dataclass
class Remark:
    line: str


@dataclass
class InputFile:
    name: str
    lines: list[str] = field(default_factory=list)

    def content(self) -> str:
        text = "\n".join(self.lines).rstrip("\n")
        return text + "\n" if text else ""


@dataclass
class Command:
    script: list[str]
    result: list[str] = field(default_factory=list)


Part = Remark | InputFile | Command


def is_result(line: str) -> bool:
    return line in ("|", "!", NO_LINE_END) or line.startswith(("| ", "! ", "? "))


def parse(text: str) -> list[Part]:
    parts: list[Part] = []
    for line in text.removesuffix("\n").split("\n"):
        last = parts[-1] if parts else None
        if line.startswith("=== "):
            parts.append(InputFile(line[4:]))
        elif line.startswith("$ "):
            parts.append(Command([line[2:]]))
        elif isinstance(last, InputFile):
            last.lines.append(line)
        elif isinstance(last, Command) and line.startswith("> ") and not last.result:
            last.script.append(line[2:])
        elif isinstance(last, Command) and is_result(line):
            last.result.append(line)
        elif is_result(line):
            raise ValueError(f"this result follows no command: {line}")
        else:
            parts.append(Remark(line))
    if not any(isinstance(part, Command) for part in parts):
        raise ValueError("the case has no command")
    return parts


def write(parts: list[Part]) -> str:
    lines: list[str] = []
    for part in parts:
        if isinstance(part, Remark):
            lines.append(part.line)
        elif isinstance(part, InputFile):
            lines += ["=== " + part.name, *part.lines]
        else:
            lines += ["$ " + "\n> ".join(part.script), *part.result]
    return "\n".join(lines) + "\n"


def needed_programs(parts: list[Part]) -> list[str]:
    remarks = (part.line for part in parts if isinstance(part, Remark))
    return [name for line in remarks if line.startswith("needs: ") for name in line.split()[1:]]


def stream_lines(mark: str, printed: bytes) -> list[str]:
    if not printed:
        return []
    text = printed.decode("utf-8", "backslashreplace")
    text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f]", lambda found: f"\\x{ord(found[0]):02x}", text)
    lines = [f"{mark} {line}" if line else mark for line in text.removesuffix("\n").split("\n")]
    return lines if text.endswith("\n") else [*lines, NO_LINE_END]


def result_lines(out: bytes, err: bytes, status: int) -> list[str]:
    return stream_lines("|", out) + stream_lines("!", err) + ([f"? {status}"] if status else [])
