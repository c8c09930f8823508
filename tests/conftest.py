import os
import socket
from pathlib import Path

import pytest

from core.data.sources.service import ADDRESSES
from tests.fred_server import FredServer
from tests.publisher_server import PublisherServer


def unavailable(reason):
    """Skip for an outside user; in CI a missing prerequisite is a failure."""
    if os.environ.get("CI") and os.environ.get("INFLATION_LAB_SHARED"):
        pytest.fail(reason)
    pytest.skip(reason)


def _require(path):
    if not path.exists():
        unavailable(f"needs {path}: see docs/reference-data.md")
    return path


class ReferencePath(type(Path())):
    """A path in the reference folder. Asking for a file that is not there skips the test."""

    def __truediv__(self, name):
        return _require(super().__truediv__(name))

    def folder(self, name, *needed_files):
        """A folder to hand to the product, which looks for `needed_files` in it by itself."""
        for file in needed_files:
            _require(Path(self, name, file))
        return Path(self / name)


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party reference data, which is not part of the repository."""
    folder = os.environ.get("INFLATION_LAB_SHARED", "")
    if not (folder and Path(folder).is_dir()):
        unavailable("needs the folder named by INFLATION_LAB_SHARED: see docs/reference-data.md")
    return ReferencePath(folder)


@pytest.fixture(scope="session", autouse=True)
def sealed_environment(tmp_path_factory):
    """No test, and no process that it starts, meets the user's settings, key, files or network."""
    with pytest.MonkeyPatch.context() as patch, socket.socket() as deaf:
        # A port that we hold and never listen on refuses every connection.
        deaf.bind(("127.0.0.1", 0))
        nowhere = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        for name in list(os.environ):
            setting = name.upper().startswith(("INFLATION_LAB_", "FRED_API_KEY"))
            if setting and name != "INFLATION_LAB_SHARED":
                patch.delenv(name)
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        patch.setenv("INFLATION_LAB_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        # Off unless a test asks for it, so that no test is answered by another's work.
        patch.setenv("INFLATION_LAB_CACHE_MB", "0")
        patch.setenv("INFLATION_LAB_PREPARE", "0")
        patch.setenv("INFLATION_LAB_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        for name in ("API_URL", "CSV_URL"):
            patch.setenv(f"INFLATION_LAB_FRED_{name}", nowhere)
            patch.setattr(f"core.data.sources.fred.{name}", nowhere)
        for name in ADDRESSES:
            patch.setenv(f"INFLATION_LAB_{name.upper()}_URL", nowhere)
            patch.setitem(ADDRESSES, name, nowhere)
        yield


@pytest.fixture
def fred():
    """A stand-in for FRED on loopback, with no series yet."""
    with FredServer() as server:
        yield server


@pytest.fixture
def publishers():
    """A stand-in for the other publishers on loopback, with simulated series."""
    with PublisherServer() as server:
        yield server
