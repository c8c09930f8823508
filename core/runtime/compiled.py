"""How hot loops are compiled, and how the first, slow compilation is announced."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from core.runtime import kernel_cache, source_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough freedom to vectorise sums. Full fastmath would also delete the checks for NaN.
_VECTOR_FLAGS = {"contract", "reassoc", "nsz", "arcp"}
# Nothing is called from C, and an entry for that would be a further copy to compile.
_SHARED: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_NOWHERE_TO_KEEP = ". To keep them for the next start, set NUMBA_CACHE_DIR to a writable folder."

kernel_cache.adopt()
_kept_on_disk = True


def kernel(function: Function) -> Function:
    """Compile once, keep on disk, release the GIL, and divide as NumPy does."""
    return _compiled(function)


def vector_kernel(function: Function) -> Function:
    """A `kernel` whose arithmetic may be reordered so that its loops use vector instructions."""
    return _compiled(function, fastmath=_VECTOR_FLAGS)


def ordered_kernel(function: Function) -> Function:
    """A `kernel` with fused multiply-adds, for loops that vectorise without being reordered.

    A kernel that another calls is optimised again inside its caller. If it may be reordered, it
    can then round differently in the process that compiles it and in those that load it.
    """
    return _compiled(function, fastmath={"contract"})


def _compiled(function: Function, **options: Any) -> Function:
    global _kept_on_disk
    dispatcher: Any = numba.njit(nogil=True, **_SHARED, **options)(function)
    try:
        # What cache=True does, with our key in place of numba's.
        dispatcher._cache = source_cache.SourceCache(function)
    except (RuntimeError, OSError):
        # No cache folder can be written, or the sources cannot be read.
        _kept_on_disk = False
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """A helper that melts into its caller, since a call in a loop stops its vectorisation.

    It cannot allocate arrays: reference counting, which would cost more than its work, is off.
    """
    source_cache.note_loaded(function)
    options: dict[str, Any] = {"fastmath": {"contract"}, "forceinline": True, "_nrt": False}
    compiler = numba.njit(**_SHARED, **options)
    return cast(Function, compiler(function))


def compilation_notice() -> str:
    ending = "; this happens once." if _kept_on_disk else _NOWHERE_TO_KEEP
    return f"Compiling the numerical kernels for this processor{ending}"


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
