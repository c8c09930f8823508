"""Which work is kept on disk. Like a monitor, the cache is found in the context.

Outside `kept_in`, as in a notebook, everything here simply computes.
"""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal

from core.runtime import work
from core.runtime.disk_cache import DiskCache
from core.runtime.work import Item, Value

Privacy = Literal["public", "private", "unsaved"]
"""Of the data behind some work. A user's own is private; a download is unsaved until pulled."""

_unsaved_reads: ContextVar[int] = ContextVar("unsaved_reads", default=0)
_own_reads: ContextVar[int] = ContextVar("own_reads", default=0)


def note_unsaved_download() -> None:
    """The data just read is in memory only. Results hold their data, so they must stay there."""
    _unsaved_reads.set(_unsaved_reads.get() + 1)


def note_own_file() -> None:
    """The data just read is from a file that the user named, outside the data folder."""
    _own_reads.set(_own_reads.get() + 1)


class DataWatch:
    """The privacy of the data that this thread reads from now on."""

    def __init__(self, private: bool) -> None:
        self._private, self._unsaved, self._own = private, _unsaved_reads.get(), _own_reads.get()

    def __call__(self) -> Privacy:
        if _unsaved_reads.get() != self._unsaved:
            return "unsaved"
        return "private" if self._private or _own_reads.get() != self._own else "public"


@dataclass(frozen=True)
class _Keeper:
    disk: DiskCache
    privacy: Callable[[], Privacy]

    def put(self, key: str, value: object, seconds: float) -> None:
        privacy = self.privacy()
        if privacy == "public" or (privacy == "private" and self.disk.keep_private):
            self.disk.put(key, value, seconds)


_keeper: ContextVar[_Keeper | None] = ContextVar("keeper", default=None)


@contextlib.contextmanager
def kept_in(disk: DiskCache | None, privacy: Callable[[], Privacy]) -> Iterator[None]:
    """Any work may read the cache. `privacy` decides, before each write, whether it may write."""
    token = _keeper.set(None if disk is None else _Keeper(disk, privacy))
    try:
        yield
    finally:
        _keeper.reset(token)


def compute_and_keep(key: str, compute: Callable[[], Value], slower_than: float = 0.0) -> Value:
    """`slower_than` is in this thread's own time, which a busy server does not stretch."""
    began, used = time.monotonic(), time.thread_time()
    value = compute()
    if (keeper := _keeper.get()) and time.thread_time() - used >= slower_than:
        keeper.put(key, value, time.monotonic() - began)
    return value


def kept(function: Callable[..., Value], *args: Any, **kwargs: Any) -> Value:
    """`function(*args, **kwargs)`, which must depend on nothing else."""
    keeper = _keeper.get()
    if keeper is None or (key := _key(function, args, sorted(kwargs.items()))) is None:
        return function(*args, **kwargs)
    if (found := keeper.disk.get(key)) is not None:
        return found
    return compute_and_keep(key, lambda: function(*args, **kwargs))


def run_kept_chunks(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    stage: str,
    so_far: Callable[[list[Value]], None] | None = None,
) -> list[Value]:
    """As `work.run_chunks`, but only for the items whose results are not kept yet."""
    keeper = _keeper.get()
    if keeper is None:
        return work.run_chunks(function, items, stage, so_far)
    keys = [_key(function, item) for item in items]
    results: list[Any] = [key and keeper.disk.get(key) for key in keys]
    missing = [place for place, result in enumerate(results) if result is None]
    began, taken = time.monotonic(), 0

    def take(computed: list[Value]) -> None:
        nonlocal taken
        for place, result in zip(missing[taken:], computed[taken:], strict=False):
            results[place] = result
            if key := keys[place]:
                keeper.put(key, result, (time.monotonic() - began) / len(computed))
        taken = len(computed)
        if so_far is not None and taken < len(missing):
            so_far(results[: missing[taken]])

    take(work.run_chunks(function, [items[place] for place in missing], stage, take))
    return results


def _key(*call: object) -> str | None:
    # Not at the top, since the command line's help must not wait for pandas.
    from core.runtime.cache_keys import key_of

    try:
        return key_of(call, {})
    except TypeError:
        return None
