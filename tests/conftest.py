import os
from pathlib import Path

import pytest


def unavailable(reason):
    """Skip for an outside user; in CI a missing prerequisite is a failure."""
    if os.environ.get("CI") and os.environ.get("INFLATION_LAB_SHARED"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party reference data, which is not part of the repository."""
    folder = os.environ.get("INFLATION_LAB_SHARED", "")
    if not (folder and Path(folder, "data").is_dir()):
        unavailable("needs the reference data: set INFLATION_LAB_SHARED to its folder")
    return Path(folder)
