"""Drives headless Chromium through its DevTools pipe, which needs no driver and no socket."""

import json
import os
import select
import signal
import subprocess
import sys
import time

DEADLINE = 120  # seconds, for a machine that is very busy
FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--no-sandbox",  # which cannot start as root or in a container; it opens only our own files
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-extensions",
    "--no-first-run",
    "--password-store=basic",  # or it waits for a keyring
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--window-size=1280,1700",
]
# Chromium reads commands from descriptor 3, and answers on 4.
LAUNCH = "import os, sys; os.dup2(0, 3); os.dup2(1, 4); os.dup2(2, 1); os.execv(sys.argv[1], sys.argv[1:])"  # noqa: E501


class Browser:
    def __init__(self, program, profile):
        command = [sys.executable, "-c", LAUNCH, program, *FLAGS, f"--user-data-dir={profile}"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self.process = subprocess.Popen(command, bufsize=0, start_new_session=True, **pipes)
        self.events, self._unread, self._calls, self._session = [], b"", 0, {}

    def start(self):
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in "Page", "Runtime", "Network", "Log":
            self.call(f"{domain}.enable")

    def close(self):
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.communicate()

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self.process.stdout], [], [], DEADLINE)[0], "Chromium is silent"
            chunk = self.process.stdout.read(1 << 20)
            assert chunk, "Chromium has ended"
            self._unread += chunk
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def call(self, method, **params):
        self._calls += 1
        request = {"id": self._calls, "method": method, "params": params, **self._session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        while (message := self._receive()).get("id") != self._calls:
            self.events.append(message)
        assert "error" not in message, message
        return message["result"]

    def open(self, path):
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        self.wait(f"location.href == {path.as_uri()!r} && document.readyState == 'complete'")

    def value(self, code):
        answer = self.call("Runtime.evaluate", expression=code, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait(self, condition):
        end = time.monotonic() + DEADLINE
        while not self.value(f"Boolean({condition})"):
            assert time.monotonic() < end, f"still false: {condition}; {self.troubles()}"
            time.sleep(0.05)

    def each(self, selector, expression):
        """The expression, for each element `e` that the selector matches."""
        return self.value(f"[...document.querySelectorAll({selector!r})].map(e => {expression})")

    def texts(self, selector):
        return self.each(selector, "e.textContent")

    def centres(self, selector):
        boxes = self.each(selector, "e.getBoundingClientRect().toJSON()")
        return [(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in boxes]

    def _mouse(self, kind, point, buttons):
        button = "none" if kind == "mouseMoved" and not buttons else "left"
        place = {"x": point[0], "y": point[1], "button": button, "buttons": buttons}
        self.call("Input.dispatchMouseEvent", type=kind, clickCount=1, **place)

    def hover(self, point):
        self._mouse("mouseMoved", point, 0)

    def drag(self, start, end):
        self.hover(start)
        self._mouse("mousePressed", start, 1)
        if end != start:
            self._mouse("mouseMoved", end, 1)
        self._mouse("mouseReleased", end, 0)

    def click(self, point):
        self.drag(point, point)

    def troubles(self):
        """Errors on the page, and requests for anything but the page itself."""
        bad = ("Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening")
        requests = [e["params"] for e in self.events if e["method"] == "Network.requestWillBeSent"]
        urls = [request["request"]["url"] for request in requests]
        others = [url for url in urls[1:] if not url.startswith("data:")]
        return [event for event in self.events if event["method"] in bad] + others
