"""Plays an editor to `asm-emu --dap`, and prints what comes back.

Each line of standard input is a request: its command, then its arguments as the inside of a JSON object. After a
request that runs the program, this does a `wait` until it stops, unless the line begins with `&`. `where` prints each
frame on a line, and `show SCOPE` each variable; `$SCOPE` in a later request is then that scope's reference.
"""
import json
import re
import sys

from client import Client, framed

RUNS = {"configurationDone", "continue", "next", "stepIn", "stepOut", "stepBack", "reverseContinue", "pause", "input"}
HALTS = {"stopped", "terminated", "awaitingInput"}

adapter = Client(["asm-emu", "--dap"])
references = {}


def brief(body):
    return json.dumps(body, ensure_ascii=False, sort_keys=True)[1:-1]


def receive():
    message = adapter.receive()
    if message["type"] == "event":
        message["body"].pop("allThreadsStopped", None)
        print(f"  ({message['event']}) {brief(message['body'])}".rstrip())
    return message


def ask(command, **arguments):
    text = json.dumps({"seq": 1, "type": "request", "command": command, "arguments": arguments}).encode()
    adapter.write(framed(text))
    while (message := receive())["type"] != "response":
        pass
    return message


def where():
    for frame in ask("stackTrace", threadId=1)["body"]["stackFrames"]:
        print(f"  {frame['name']} {frame.get('source', {}).get('name')}:{frame['line']}:{frame['column']}")


def show_parts(reference, indent):
    for each in ask("variables", variablesReference=reference)["body"]["variables"]:
        print(f"{indent}{each['name']} = {each['value']}")
        if each["variablesReference"]:
            references[each["name"]] = each["variablesReference"]
            show_parts(each["variablesReference"], indent + "  ")


def show(scope):
    frame = ask("stackTrace", threadId=1)["body"]["stackFrames"][0]
    for each in ask("scopes", frameId=frame["id"])["body"]["scopes"]:
        references[each["name"]] = each["variablesReference"]
    show_parts(references[scope], "  ")


def wait():
    while receive().get("event") not in HALTS:
        pass


def obey(line):
    command, _, rest = line.lstrip("&").partition(" ")
    if command in ("wait", "where", "show"):
        return globals()[command](*rest.split())
    rest = re.sub(r"(?<!\")\$(\w+)", lambda name: str(references[name[1]]), rest)
    response = ask(command, **json.loads("{" + rest + "}"))
    body = response.get("body", {})
    body.pop("allThreadsContinued", None)
    if not response["success"]:
        print("  refused:", response["message"])
    elif body:
        print(" ", brief(body))
    if response["success"] and command in RUNS and not line.startswith("&"):
        wait()


ask("initialize", adapterID="test")
adapter.receive()  # the `initialized` event
for line in sys.stdin.read().splitlines():
    print(line.split()[0])
    obey(line)
ask("disconnect")
sys.exit(adapter.server.wait())
