"""`inflation-lab serve` as a process."""

import errno
import json
import signal
import socket
from unittest.mock import Mock

import pytest

from dashboard.hosting.server import _warn_if_open
from dashboard.settings import Settings
from tests.command_line import refusal
from tests.processes import basic, dashboard, fetch

pytestmark = pytest.mark.slow

PASSWORD = "sésame ouvre-toi"
LONG_WORK = {
    "page": "explore",
    "panel": "particles",
    "watcher": "one",
    "settings": {"series": "CPIAUCSL", "particles": "200000"},
}


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_it_serves_logs_discreetly_and_stops_cleanly_in_the_middle_of_long_work(stop, capfd):
    with dashboard("--path-prefix", "lab", INFLATION_LAB_PASSWORD=PASSWORD) as served:
        at = served.address
        assert fetch(f"{at}/readyz")[0] in (200, 503)
        assert at.endswith("/lab")
        assert fetch(f"{at}/explore?series=PRIVATE", headers=basic("guess"))[0] == 401
        assert fetch(f"{at}/explore?series=PRIVATE", headers=basic(PASSWORD))[0] == 200
        assert json.loads(fetch(f"{at}/_lab/answer", LONG_WORK, basic(PASSWORD))[1])["pending"]
        served.process.send_signal(stop)
        assert served.process.wait(10) == 0
        # On a fresh machine, the line about compiling can fall anywhere between these.
        served.wait_for_log(r"(?s)GET /lab/explore 401 .*GET /lab/explore 200 .*Stopping")
    for unwanted in ("PRIVATE", PASSWORD, "guess", "readyz", "Traceback", "WARNING"):
        assert unwanted not in served.log
    assert capfd.readouterr().err == ""


def test_a_taken_port_is_one_line():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert f"Port {port} is in use" in refusal(f"serve --port {port}")


@pytest.mark.parametrize(("code", "flag"), [(errno.EACCES, "port"), (errno.EADDRNOTAVAIL, "host")])
def test_other_failures_to_listen_name_their_flag(monkeypatch, code, flag):
    monkeypatch.setattr(socket, "create_server", Mock(side_effect=OSError(code, "refused")))
    assert f"(--{flag})" in refusal("serve")


@pytest.mark.parametrize("prefix", ["/a b", "/../x", "http://host/lab", "/assets", "/_lab"])
def test_an_unusable_prefix_is_refused(prefix):
    assert "--path-prefix" in refusal("serve --path-prefix", [prefix])


@pytest.mark.parametrize(
    ("host", "password", "warns"),
    [("0.0.0.0", None, True), ("::", None, True), ("0.0.0.0", "x", False), ("::1", None, False)],
)
def test_serving_beyond_loopback_without_a_password_warns(caplog, host, password, warns):
    _warn_if_open(Mock(getsockname=lambda: (host, 8050)), Settings(password=password))
    assert ("INFLATION_LAB_PASSWORD" in caplog.text) == warns
