"""A small client of the Language Server Protocol, written from its specification and sharing no code with pygls."""

import json
import subprocess
import sys
from itertools import count


def units(text):
    return len(text.encode("utf-16-le")) // 2


class Client:
    def __init__(self, folder, capabilities=None):
        self.folder, self.texts, self.published, self.numbers = folder, {}, {}, count(1)
        command = [sys.executable, "-m", "ruleengine", "lsp"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        start = {"processId": None, "rootUri": folder.as_uri(), "capabilities": capabilities or {}}
        self.capabilities = self.request("initialize", start)["capabilities"]
        self.send(method="initialized", params={})

    def send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}, ensure_ascii=False).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        headers = dict(line.decode().split(":") for line in iter(lambda: self.process.stdout.readline().strip(), b""))
        message = json.loads(self.process.stdout.read(int(headers["Content-Length"])))
        if message.get("method") == "textDocument/publishDiagnostics":
            self.published[message["params"]["uri"]] = message["params"]
        return message

    def request(self, method, params):
        number = next(self.numbers)
        self.send(id=number, method=method, params=params)
        while (message := self.receive()).get("id") != number:
            pass
        if "error" in message:
            raise RuntimeError(message["error"]["message"])
        return message["result"]

    def uri(self, name):
        return (self.folder / name).as_uri()

    def write(self, name, text):
        """Opens or changes a file in the editor only, and gives the findings for that version."""
        document = {"uri": self.uri(name), "version": next(self.numbers)}
        if name in self.texts:
            change = {"textDocument": document, "contentChanges": [{"text": text}]}
            self.send(method="textDocument/didChange", params=change)
        else:
            opened = {**document, "languageId": "rules", "text": text}
            self.send(method="textDocument/didOpen", params={"textDocument": opened})
        self.texts[name] = text
        while self.published.get(self.uri(name), {}).get("version") != document["version"]:
            self.receive()
        return self.published[self.uri(name)]["diagnostics"]

    def next_findings(self, name):
        self.published.pop(self.uri(name), None)
        while self.uri(name) not in self.published:
            self.receive()
        return self.published[self.uri(name)]["diagnostics"]

    def close(self, name):
        del self.texts[name]
        self.send(method="textDocument/didClose", params={"textDocument": {"uri": self.uri(name)}})

    def ask(self, method, name, at=None, **params):
        """`at` is a piece of the file, with ‸ at the cursor."""
        if at:
            before = self.texts[name][: self.texts[name].index(at.replace("‸", "")) + at.index("‸")]
            params["position"] = {"line": before.count("\n"), "character": units(before.rpartition("\n")[2])}
        return self.request(f"textDocument/{method}", {"textDocument": {"uri": self.uri(name)}, **params})

    def stop(self):
        self.request("shutdown", None)
        self.send(method="exit")
        self.process.communicate(timeout=30)
        return self.process.returncode


def offset(text, position):
    lines = text.split("\n")
    before = lines[position["line"]].encode("utf-16-le")[: 2 * position["character"]].decode("utf-16-le")
    return sum(len(line) + 1 for line in lines[: position["line"]]) + len(before)


def covered(text, place):
    return text[offset(text, place["start"]) : offset(text, place["end"])]


def applied(text, edits):
    for edit in sorted(edits, key=lambda edit: -offset(text, edit["range"]["start"])):
        start, end = (offset(text, edit["range"][side]) for side in ("start", "end"))
        text = text[:start] + edit["newText"] + text[end:]
    return text
