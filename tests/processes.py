"""Real servers in processes of their own, on loopback, for tests and benchmarks."""

import base64
import contextlib
import http.client
import json
import os
import re
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).parents[1]
# The first start compiles.
PATIENCE = 300


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as holder:
        return holder.getsockname()[1]


def basic(password, user="anyone", encoding="utf-8"):
    token = base64.b64encode(f"{user}:{password}".encode(encoding)).decode()
    return {"Authorization": f"Basic {token}"}


def fetch(url, body=None, headers=None):
    """(status, text). A body is posted as JSON."""
    parts = urlsplit(url)
    headers = {"Content-Type": "application/json"} | (headers or {})
    with contextlib.closing(http.client.HTTPConnection(parts.netloc, timeout=PATIENCE)) as link:
        path = url.partition(parts.netloc)[2]
        link.request("POST" if body else "GET", path, body and json.dumps(body), headers)
        response = link.getresponse()
        return response.status, response.read().decode()


@contextlib.contextmanager
def running(*command, cwd=ROOT, variables=None, **options):
    environment = os.environ | (variables or {})
    with subprocess.Popen(list(map(str, command)), cwd=cwd, env=environment, **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Served:
    """A dashboard's process, its address without the last slash, and what it has printed."""

    def __init__(self, process):
        self.process, self.log = process, ""
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        self.address = self.wait_for_log(r"is at (\S+)/ ")[1]

    def _read(self):
        for line in self.process.stdout:
            self.log += line

    def wait_for_log(self, pattern):
        wait_until(lambda: re.search(pattern, self.log) or not self._reader.is_alive())
        found = re.search(pattern, self.log)
        assert found, self.log
        return found

    def wait_until_ready(self):
        wait_until(lambda: fetch(f"{self.address}/readyz")[0] == 200 or "ERROR" in self.log)
        assert "ERROR" not in self.log, self.log
        return self


@contextlib.contextmanager
def dashboard(
    *arguments, command=(sys.executable, "-m", "dashboard"), cwd=ROOT, stand_in=None, **variables
):
    """Offline, unless it is given a `stand_in` for the publishers."""
    usual = ["--no-browser", "--host", "127.0.0.1", "--port", "0", *["--offline"] * (not stand_in)]
    variables |= stand_in.environment() if stand_in else {}
    options = {"cwd": cwd, "variables": variables, "stdout": subprocess.PIPE, "text": True}
    with running(*command, *usual, *arguments, **options) as process:
        yield Served(process)
