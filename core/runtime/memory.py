"""Results in memory, counted at their true size."""

import gc
import itertools
import sys
import threading
import types
import weakref
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any, ClassVar

# These belong to the program, whoever refers to them.
_SHARED = (type, types.ModuleType, types.FunctionType, types.BuiltinFunctionType, types.CodeType)
_BOOKKEEPING = 1024
# Fifty users have hundreds in use, and measuring all would take longer than an answer.
_MEASURED_AGAIN = 2


def size_of(value: object) -> int:
    """The bytes that `value` keeps alive. A view of an array keeps all of that array."""
    # Not at the top, since the front of several workers does without NumPy.
    import numpy as np

    seen, found, total = set(), [value], _BOOKKEEPING
    # `found` grows as it is read, and holds each object so that no identity is used twice.
    for each in found:
        if id(each) in seen or isinstance(each, _SHARED):
            continue
        seen.add(id(each))
        # pandas lists every view that was ever taken of an index, which for some is hundreds.
        home = str(type(each).__module__)
        if home.startswith("numba") or type(each).__name__ == "BlockValuesRefs":
            continue
        # Not pandas' own `__sizeof__`, which counts the arrays that are found below.
        is_plain = home in ("builtins", "numpy")
        total += sys.getsizeof(each) if is_plain else object.__sizeof__(each)
        if isinstance(each, np.ndarray):
            found += [each.base, *(each.flat if each.dtype == object else ())]
            if not isinstance(each.base, np.ndarray | bytes | bytearray | memoryview | None):
                total += each.nbytes  # A compiled kernel allocated it.
        else:
            found += gc.get_referents(each)
    return total


class Shelf:
    """The most recently used values, up to `limit` bytes. Any thread may use it.

    Results are lazy, and grow as they are read. So before a new value is let in, those that were
    handed out longest ago, and not measured since, are measured again. When memory is short, the
    shelf of least `worth` is cleared first.
    """

    _all: ClassVar[weakref.WeakSet["Shelf"]] = weakref.WeakSet()

    def __init__(self, limit: int, worth: int = 0) -> None:
        self.limit, self.worth = limit, worth
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._sizes: dict[Hashable, int] = {}
        self._handed_out: dict[Hashable, None] = {}
        self._lock = threading.Lock()
        self._all.add(self)

    @classmethod
    def all(cls) -> list["Shelf"]:
        return list(cls._all)

    @property
    def size(self) -> int:
        with self._lock:
            return sum(self._sizes.values())

    def get(self, key: Hashable) -> Any:
        """The value, or None."""
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                self._handed_out[key] = None
            return self._values.get(key)

    def put(self, key: Hashable, value: object) -> bool:
        """False if the value alone is too large."""
        if (size := size_of(value)) > self.limit:
            return False
        with self._lock:
            due = list(itertools.islice(self._handed_out, _MEASURED_AGAIN))
            used = {each: self._values[each] for each in due}
            for each in due:
                del self._handed_out[each]
        sizes = {each: size_of(held) for each, held in used.items()}
        with self._lock:
            self._sizes |= {each: sizes[each] for each in sizes.keys() & self._sizes.keys()}
            self._values[key], self._sizes[key] = value, size
            self._values.move_to_end(key)
            self._handed_out[key] = None
        self.shrink_to(self.limit)
        return True

    def shrink_to(self, size: int) -> None:
        with self._lock:
            excess = sum(self._sizes.values()) - size
            while excess > 0 and self._values:
                oldest, _ = self._values.popitem(last=False)
                excess -= self._sizes.pop(oldest)
                self._handed_out.pop(oldest, None)
