"""The editor's side of the Language Server Protocol, as far as the tests and the benchmark need it."""

import json
import subprocess
from typing import Any


class Refusal(Exception):
    """The server answered a request with an error."""


def framed(content: bytes) -> bytes:
    return b"Content-Length: %d\r\n\r\n%s" % (len(content), content)


class Client:
    def __init__(self, command: list[str]) -> None:
        self.server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.requests_sent = 0
        self.unread: list[dict] = []  # what came while we waited for an answer

    def write(self, octets: bytes) -> None:
        self.server.stdin.write(octets)
        self.server.stdin.flush()

    def send(self, **message: Any) -> None:
        self.write(framed(json.dumps({"jsonrpc": "2.0", **message}).encode()))

    def receive(self) -> dict:
        name, _, length = self.server.stdout.readline().partition(b": ")
        if name != b"Content-Length" or self.server.stdout.readline() != b"\r\n":
            raise SystemExit(f"no message came, and the server's status is {self.server.wait()}")
        return json.loads(self.server.stdout.read(int(length)).decode())

    def notify(self, method: str, **parameters: Any) -> None:
        self.send(method=method, params=parameters)

    def request(self, method: str, **parameters: Any) -> Any:
        self.requests_sent += 1
        request_id = f"request {self.requests_sent}"
        self.send(id=request_id, method=method, params=parameters)
        while (message := self.receive()).get("id") != request_id:
            self.unread.append(message)
        if "error" in message:
            raise Refusal(f"{message['error']['code']}: {message['error']['message']}")
        return message["result"]

    def stop(self) -> int:
        self.request("shutdown")
        self.notify("exit")
        return self.server.wait()
