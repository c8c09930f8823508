"""Long work in a real kernel: it shows a bar, stops when interrupted, and leaves nothing behind."""

import os

import pytest
from jupyter_client.manager import start_new_kernel

from tests.processes import PATIENCE, ROOT

pytestmark = pytest.mark.slow


def test_a_long_fit_shows_a_bar_and_can_be_interrupted():
    manager, client = start_new_kernel(cwd=str(ROOT), env=os.environ)
    bars, shown = [], []

    def watch(message):
        html = message["content"].get("data", {}).get("text/html")
        if html is not None:
            (shown if message["msg_type"] == "execute_result" else bars).append(html)
            if "<progress value" in html and sum("<progress value" in bar for bar in bars) == 1:
                manager.interrupt_kernel()

    def run(code):
        return client.execute_interactive(code, output_hook=watch, timeout=PATIENCE)["content"]

    try:
        run("import inflation_lab as lab; y = lab.load('PCEPI')")
        assert run("lab.MartingaleUC(particles=1_000_000).fit(y)")["ename"] == "KeyboardInterrupt"
        assert "Filtering" in bars[-2]
        assert bars[-1] == ""
        assert run("lab.AdaptiveLeastSquares().fit(y).summary()")["status"] == "ok"
        assert "<table" in shown[0]
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
