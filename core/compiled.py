"""How hot loops are compiled, and how the first, slow compilation is announced."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough freedom to vectorise sums. Full fastmath would also delete the checks for NaN.
_VECTOR_FLAGS = {"contract", "reassoc", "nsz", "arcp"}


def kernel(function: Function) -> Function:
    """Compile once, keep on disk, release the GIL, and divide as NumPy does."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def vector_kernel(function: Function) -> Function:
    """A `kernel` whose arithmetic may be reordered so that its loops use vector instructions."""
    compiler = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=_VECTOR_FLAGS)
    return cast(Function, compiler(function))


def inlined(function: Function) -> Function:
    """A helper that melts into its caller, since a call in a loop stops its vectorisation.

    It cannot allocate arrays: reference counting, which would cost more than its work, is off.
    """
    options: dict[str, Any] = {"fastmath": {"contract"}, "forceinline": True, "_nrt": False}
    compiler = numba.njit(error_model="numpy", **options)
    return cast(Function, compiler(function))


class CompilationWatch(event.Listener):
    """Calls `announce` when something first has to be compiled; loading the cache is silent."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce
        self._announced = False
        self._depth = 0
        self._lock = threading.Lock()

    def install(self) -> "CompilationWatch":
        event.register("numba:compile", self)
        return self

    def remove(self) -> None:
        event.unregister("numba:compile", self)

    @property
    def compiling(self) -> bool:
        return self._depth > 0

    def on_start(self, _: event.Event) -> None:
        with self._lock:
            self._depth += 1
            first, self._announced = not self._announced, True
        if first:
            self._announce()

    def on_end(self, _: event.Event) -> None:
        with self._lock:
            self._depth -= 1
