"""The scoringrules package on its NumPy back end. With numba in sight it compiles on import."""

import importlib
import sys

import pytest

with pytest.MonkeyPatch.context() as patch:
    patch.setitem(sys.modules, "numba", None)
    scoringrules = importlib.import_module("scoringrules")
