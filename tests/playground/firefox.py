"""Drives Firefox over WebDriver BiDi. Playwright can drive only its own build."""

import json
import re
import subprocess
import time
from contextlib import contextmanager
from itertools import count

CONTROL, ENTER, TAB = "\ue009", "\ue007", "\ue004"

_PREFERENCES = {
    # With no names and no proxy, it reaches nothing but the tests' own server.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "browser.download.folderList": 2,
    "browser.download.alwaysOpenPanel": False,
    "fission.autostart": False,
    "dom.ipc.processPrelaunch.enabled": False,
}


class Firefox:
    def __init__(self, socket):
        self._socket, self._numbers = socket, count(1)
        self._send("session.new", capabilities={})
        self._context = self._send("browsingContext.create", type="tab")["context"]
        self._send("browsingContext.setViewport", context=self._context, viewport={"width": 1300, "height": 900})

    def _send(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (reply := json.loads(self._socket.recv(60))).get("id") != number:
            pass
        assert reply["type"] == "success", reply
        return reply["result"]

    def goto(self, address):
        self._send("browsingContext.navigate", context=self._context, url=address, wait="complete")

    def reload(self):
        self._send("browsingContext.reload", context=self._context, wait="complete")

    def _evaluate(self, script):
        reply = self._send("script.evaluate", expression=script, target={"context": self._context}, awaitPromise=True)
        assert reply["type"] == "success", reply
        return reply["result"]

    def value(self, script):
        return self._evaluate(script).get("value")

    def text(self, selector):
        return self.value(f"(node => node?.value || node?.textContent)(document.querySelector({json.dumps(selector)}))")

    def wait_for(self, selector, text):
        eventually(lambda: text in (self.text(selector) or ""), lambda: f"{selector} has {self.text(selector)!r}")

    def click(self, selector, times=1):
        node = self._evaluate(f"document.querySelector({json.dumps(selector)})")
        move = {"type": "pointerMove", "x": 0, "y": 0, "origin": {"type": "element", "element": node}}
        presses = [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        self._perform("pointer", [move, *presses * times])

    def press(self, *keys):
        """Together."""
        self._perform("key", _strokes(keys))

    def type(self, text):
        self._perform("key", [stroke for letter in text for stroke in _strokes([letter])])

    def _perform(self, kind, actions):
        self._send(
            "input.performActions", context=self._context, actions=[{"type": kind, "id": kind, "actions": actions}]
        )


def _strokes(keys):
    return [
        *({"type": "keyDown", "value": key} for key in keys),
        *({"type": "keyUp", "value": key} for key in keys[::-1]),
    ]


def eventually(holds, describe=str):
    deadline = time.monotonic() + 30
    while not holds():
        assert time.monotonic() < deadline, describe()
        time.sleep(0.1)


@contextmanager
def running(program, profile, downloads):
    from websockets.sync.client import connect

    preferences = {**_PREFERENCES, "browser.download.dir": str(downloads)}
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in preferences.items())
    (profile / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    log = profile / "log.txt"
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            eventually(lambda: "ws://" in log.read_text(), log.read_text)
            address = re.search(r"ws://\S+", log.read_text())[0]
            with connect(f"{address}/session", proxy=None, max_size=None) as socket:
                yield Firefox(socket)
        finally:
            process.terminate()
