"""Parts of SciPy that are imported at their first use, since they add a second to a first start."""

import importlib
import threading
from types import ModuleType
from typing import Any

# Threads that import overlapping packages at once can deadlock before Python 3.12.
_importing = threading.RLock()


class _Later:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._loaded(), name)

    def _loaded(self) -> ModuleType:
        with _importing:
            return importlib.import_module(self._module)


interpolate = _Later("scipy.interpolate")
ndimage = _Later("scipy.ndimage")
optimize = _Later("scipy.optimize")


def load_now() -> None:
    """For a server, once its first page is ready."""
    for part in (interpolate, ndimage, optimize):
        part._loaded()
