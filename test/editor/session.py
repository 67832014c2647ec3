"""Plays an editor to asm-lsp, and prints the answers in a form that a person can check.

Each argument is a step: the name of one of Session's `step_` methods, and its arguments in the shell's quoting.
A FILE is a path or a URI. A PLACE is some text of the file, with | where the cursor is. Texts may have Python's
escapes. Lines and columns are printed from 1, and columns count UTF-16 units.
"""

import contextlib
import json
import os
import re
import shlex
import sys
from pathlib import Path
from urllib.parse import quote, unquote

from client import Client, Refusal, framed

LINE_END = re.compile(r"\r\n|\r|\n")
SEVERITIES = {1: "error", 2: "warning", 3: "note"}


def unescaped(text: str) -> str:
    return text.encode("latin-1", "backslashreplace").decode("unicode_escape")


def utf16(text: str) -> bytes:
    return text.encode("utf-16-le", "surrogatepass")


def position_of(text: str, index: int) -> dict:
    lines = LINE_END.split(text[:index])
    return {"line": len(lines) - 1, "character": len(utf16(lines[-1])) // 2}


def index_of(text: str, position: dict) -> int:
    start = ([0] + [end.end() for end in LINE_END.finditer(text)])[position["line"]]
    line = utf16(LINE_END.split(text[start:], 1)[0])
    assert 2 * position["character"] <= len(line), f"{position} is past the end of its line"
    return start + len(line[:2 * position["character"]].decode("utf-16-le", "surrogatepass"))


def edited(text: str, edits: list[dict]) -> str:
    for edit in sorted(edits, key=lambda each: index_of(text, each["range"]["start"]), reverse=True):
        start, end = (index_of(text, edit["range"][side]) for side in ("start", "end"))
        text = text[:start] + edit["newText"] + text[end:]
    return text


def uri_of(file: str) -> str:
    return file if ":" in file else "file://" + quote(os.path.abspath(file))


def name_of(uri: str) -> str:
    return unquote(uri).removeprefix("file://").removeprefix(os.getcwd() + "/")


class Session:
    def __init__(self) -> None:
        self.client = Client(["asm-lsp"])
        self.buffers: dict[str, str] = {}
        self.diagnostics: dict[str, list] = {}
        self.version = 0
        self.capabilities: dict = {}

    def text(self, uri: str) -> str:
        return self.buffers[uri] if uri in self.buffers else Path(name_of(uri)).read_bytes().decode("utf-8-sig")

    def describe(self, uri: str, span: dict) -> str:
        text, start = self.text(uri), span["start"]
        covered = text[index_of(text, start):index_of(text, span["end"])]
        return f"{name_of(uri)}:{start['line'] + 1}:{start['character'] + 1} [{covered}]"

    def ask(self, method: str, file: str, place: str = "|", **more: object):
        text = self.text(uri_of(file))
        before, after = unescaped(place).split("|")
        cursor = position_of(text, text.index(before + after) + len(before))
        more.setdefault("range", {"start": cursor, "end": cursor})
        return self.client.request(f"textDocument/{method}", textDocument={"uri": uri_of(file)}, position=cursor,
                                   **more)

    def print_locations(self, locations: list) -> None:
        print("\n".join(self.describe(each["uri"], each["range"]) for each in locations) or "nothing")

    def print_changes(self, changes: dict) -> None:
        for uri, edits in changes.items():
            old = self.text(uri).split("\n")
            for number, line in enumerate(edited(self.text(uri), edits).split("\n"), 1):
                if line not in old:
                    print(f"  {name_of(uri)}:{number}: {line}")

    def print_symbols(self, symbols: list) -> None:
        for each in symbols:
            print(each["name"], each["kind"], self.describe(each["location"]["uri"], each["location"]["range"]))

    def take_news(self) -> None:
        """Waits for the server to catch up, keeps the diagnostics, and prints any other message."""
        with contextlib.suppress(Refusal):
            self.client.request("workspace/symbol", query=" ")
        while self.client.unread:
            message = self.client.unread.pop(0)
            if message.get("method") == "textDocument/publishDiagnostics":
                self.diagnostics[message["params"]["uri"]] = message["params"]["diagnostics"]
            else:
                del message["jsonrpc"]
                print(json.dumps(message, ensure_ascii=False))

    def step_initialize(self, abilities: str = "{}") -> None:
        """Taken for granted, unless the steps have it."""
        self.capabilities = self.client.request("initialize", capabilities=json.loads(abilities))["capabilities"]
        self.client.notify("initialized")

    def step_open(self, file: str, text: str | None = None, language: str = "asm") -> None:
        uri = uri_of(file)
        self.buffers[uri] = Path(name_of(uri)).read_bytes().decode() if text is None else unescaped(text)
        self.client.notify("textDocument/didOpen",
                           textDocument={"uri": uri, "languageId": language, "version": 0, "text": self.buffers[uri]})

    def step_close(self, file: str) -> None:
        del self.buffers[uri_of(file)]
        self.client.notify("textDocument/didClose", textDocument={"uri": uri_of(file)})

    def step_replace(self, file: str, old: str, new: str) -> None:
        uri, old, new = uri_of(file), unescaped(old), unescaped(new)
        text = self.buffers[uri]
        span = {"start": position_of(text, text.index(old)), "end": position_of(text, text.index(old) + len(old))}
        self.buffers[uri] = text.replace(old, new, 1)
        self.version += 1
        self.client.notify("textDocument/didChange", textDocument={"uri": uri, "version": self.version},
                           contentChanges=[{"range": span, "text": new}])

    def step_write(self, file: str, text: str, how: str = "watched") -> None:
        """Another program changes the file. Unless that is watched, the server is not told."""
        self.take_news()
        Path(file).write_bytes(unescaped(text).encode())
        if how == "watched":
            self.client.notify("workspace/didChangeWatchedFiles", changes=[{"uri": uri_of(file), "type": 2}])

    def step_diagnostics(self) -> None:
        self.take_news()
        for uri, diagnostics in sorted(self.diagnostics.items()):
            for each in diagnostics:
                print(self.describe(uri, each["range"]), f"{SEVERITIES[each['severity']]} {each['code']}:",
                      each["message"].replace("\n", "\n  "))
                for note in each.get("relatedInformation", []):
                    print(" ", self.describe(note["location"]["uri"], note["location"]["range"]), note["message"])
        if not any(self.diagnostics.values()):
            print("none")

    def step_hover(self, file: str, place: str) -> None:
        hover = self.ask("hover", file, place)
        print(hover["contents"]["value"] if hover else "nothing")

    def step_definition(self, file: str, place: str) -> None:
        self.print_locations(self.ask("definition", file, place))

    def step_references(self, file: str, place: str, with_definition: str = "true") -> None:
        context = {"includeDeclaration": json.loads(with_definition)}
        self.print_locations(self.ask("references", file, place, context=context))

    def step_highlights(self, file: str, place: str) -> None:
        self.print_locations([{"uri": uri_of(file), **each} for each in self.ask("documentHighlight", file, place)])

    def step_rename(self, file: str, place: str, name: str) -> None:
        print(self.describe(uri_of(file), self.ask("prepareRename", file, place)["range"]))
        self.print_changes(self.ask("rename", file, place, newName=name)["changes"])

    def step_symbols(self, file: str) -> None:
        self.print_symbols(self.ask("documentSymbol", file))

    def step_search(self, query: str) -> None:
        self.print_symbols(self.client.request("workspace/symbol", query=query))

    def step_complete(self, file: str, place: str) -> None:
        """Prints the items that begin with the text that they replace."""
        text, labels = self.text(uri_of(file)), []
        for item in self.ask("completion", file, place):
            start, end = (index_of(text, item["textEdit"]["range"][side]) for side in ("start", "end"))
            assert end == text.index(unescaped(place).replace("|", "")) + unescaped(place).index("|")
            if item["label"].lower().startswith(text[start:end].lower()):
                labels.append(item["label"])
        print(" ".join(sorted(labels)) or "nothing")

    def step_fixes(self, file: str, place: str) -> None:
        for fix in self.ask("codeAction", file, place, context={"diagnostics": []}):
            print(fix["title"])
            self.print_changes(fix["edit"]["changes"])

    def step_hints(self, file: str) -> None:
        text = self.text(uri_of(file))
        hints = self.ask("inlayHint", file, range={"start": position_of(text, 0), "end": position_of(text, len(text))})
        edits = [{"range": {"start": hint["position"], "end": hint["position"]}, "newText": f"  <{hint['label']}>"}
                 for hint in reversed(hints)]
        print(edited(text, edits).rstrip("\n"))

    def step_colours(self, file: str) -> None:
        """Prints the text with each token as [type.modifier text]."""
        legend = self.capabilities["semanticTokensProvider"]["legend"]
        data, edits, line, character = self.ask("semanticTokens/full", file)["data"], [], 0, 0
        for down, along, length, kind, modifiers in zip(*[iter(data)] * 5):
            line, character = line + down, along + (0 if down else character)
            names = [legend["tokenTypes"][kind]]
            names += [name for bit, name in enumerate(legend["tokenModifiers"]) if modifiers >> bit & 1]
            for column, mark in ((character, f"[{'.'.join(names)} "), (character + length, "]")):
                at = {"line": line, "character": column}
                edits.insert(0, {"range": {"start": at, "end": at}, "newText": mark})
        print(edited(self.text(uri_of(file)), edits).rstrip("\n"))

    def step_request(self, method: str, file: str, line: str, character: str) -> None:
        """Prints the answer as it came."""
        position = {"line": int(line), "character": int(character)}
        print(json.dumps(self.client.request(method, textDocument={"uri": uri_of(file)}, position=position)))

    def step_send(self, content: str, times: str = "1") -> None:
        """One message, with a right header. Each character is an octet."""
        self.send_octets(framed(unescaped(content).encode("latin-1") * int(times)))

    def step_raw(self, octets: str, times: str = "1") -> None:
        self.send_octets(unescaped(octets).encode("latin-1") * int(times))

    def send_octets(self, octets: bytes) -> None:
        self.client.write(octets)
        self.take_news()


def main() -> int:
    sys.stdout.reconfigure(errors="backslashreplace")
    steps = [shlex.split(argument) for argument in sys.argv[1:]]
    session = Session()
    if all(step[0] != "initialize" for step in steps):
        session.step_initialize()
    for name, *arguments in steps:
        if name not in ("initialize", "open", "close", "replace", "write") and len(steps) > 2:
            print("--", name, *[word for word in arguments if name not in ("send", "raw")])
        try:
            getattr(session, f"step_{name}")(*arguments)
        except Refusal as refusal:
            print("refused,", refusal)
    return session.client.stop()


if __name__ == "__main__":
    sys.exit(main())
