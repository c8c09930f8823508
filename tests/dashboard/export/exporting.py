"""The export routes without a browser, and a file whose title is made of syntax."""

import functools
import time

import numpy as np

from dashboard.app import create_app
from dashboard.inputs import snapshots
from dashboard.settings import Settings
from tests.dashboard.asking import BACKEND, upload

AWKWARD = "=1+1 </script><b>'bold'</b> \\input{x} 50% & $(date)"
_RATES = 2 + np.random.default_rng(0).normal(size=60).cumsum() / 3
SIMULATED = upload(_RATES.round(3), "rate", AWKWARD, freq="Q", start="2000Q1")
VIEW = {
    "page": "explore",
    "watcher": "test",
    "settings": {"series": "file:mine", "particles": "200", "order": "2"},
    "data": {"file:mine": snapshots.encode(SIMULATED)},
}


@functools.cache
def client():
    return create_app(Settings(offline=True), BACKEND).server.test_client()


def post(path, **changes):
    """Asks again, as the browser does, until long work is done."""
    while (response := client().post(f"/_lab/{path}", json=VIEW | changes)).status_code == 202:
        time.sleep(0.05)
    return response
