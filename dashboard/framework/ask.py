"""How a page gets results while it answers one request."""

import contextlib
import dataclasses
import functools
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ParamSpec, TypeVar

from core.data.catalogue import title_of
from core.data.series_key import SeriesKey
from core.errors import InputError
from core.runtime import keeping
from core.runtime.cache_keys import key_of
from core.runtime.jobs import UNASKED, Job, QueueFull
from core.runtime.work import Cancelled
from dashboard.framework.backend import Backend
from dashboard.framework.blocks import Staleness
from dashboard.framework.downloads import Wanted

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# Work that ends within this many seconds arrives with the request that started it.
_GRACE = 0.25
# Quick work that takes longer than this is worth reading from the disk.
_SECONDS_WORTH_KEEPING = 0.02
_BUSY = "Waiting for other users' work to finish"
DOWNLOADS_BUSY = "Waiting for other downloads to finish"
COMPILING = "Compiling the numerical kernels; this happens once"


class NotYet(Exception):
    """Long work has nothing to show so far. The browser keeps what it has, and asks again."""


@dataclass(frozen=True)
class Progress:
    stage: str
    fraction: float
    job: str = ""
    partials: int = 0
    """How many partial results the answer has taken in."""


def progress_of(backend: Backend, key: str, job: Job, partials: int) -> Progress:
    return Progress(COMPILING if backend.is_compiling() else job.stage, job.fraction, key, partials)


def _was_stopped(job: Job) -> bool:
    return isinstance(job.error, Cancelled) and job.cancelled


@dataclass
class Ask:
    """The function and the arguments of any work that is asked for form the key of its result.

    So functions must be named (no lambdas), and results must be left unchanged.
    """

    backend: Backend
    watcher: str = "local"
    supplied: Mapping[str, object] = field(default_factory=dict)
    """Snapshots that came with the request: uploads, or the data of a deck."""
    api_key: str | None = field(default=None, repr=False)
    patient: bool = False
    """Wait for long work to finish, as the command line does."""
    give_way: Callable[[], None] = field(default=lambda: None, repr=False)
    """Called before a wait, so that other requests need not share it."""
    ahead: bool = False
    """For a view that the user may never reach: it takes finished work, and starts none."""
    used: dict[str, Any] = field(default_factory=dict, init=False)
    """The data behind the answer, under the names by which `supplied` would replace it."""
    pending: list[Progress] = field(default_factory=list, init=False)
    wanted: list[Wanted] = field(default_factory=list, init=False)
    staleness: Staleness | None = field(default=None, init=False)
    """Of the first sample that the answer prepared, which is the one that its headline is about."""
    samples: dict[tuple[object, ...], Any] = field(default_factory=dict, init=False)
    """By their settings, since several parts of an answer ask for the same one."""
    _keys: dict[int, str] = field(default_factory=dict, init=False)
    _alive: list[object] = field(default_factory=list, init=False)
    _watching: set[str] = field(default_factory=set, init=False)
    _jobs: list[Job] = field(default_factory=list, init=False)
    _began: float = field(default_factory=time.monotonic, init=False)

    def __post_init__(self) -> None:
        self._privacy = keeping.DataWatch(private=bool(self.supplied))

    def quick(
        self,
        function: Callable[Arguments, Value],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Value:
        """For work of milliseconds: done now, and remembered."""
        key, call = self._keyed(functools.partial(function, *args, **kwargs))

        def kept_or_computed() -> Value:
            # A slider must not wait while another process writes a large result.
            found = self._from_disk(on_disk := f"{key}.quick", wait=False)
            # In a tuple, since a long search can end in None.
            return (found or self._keep(on_disk, lambda: (call(),), _SECONDS_WORTH_KEEPING))[0]

        return self._known_as(key, self.backend.remembered(key, kept_or_computed))

    def long(
        self,
        function: Callable[Arguments, Value],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Value:
        """The result of a job, or its latest partial result; the answer stops here if neither."""
        value = self._from_job(*self._keyed(functools.partial(function, *args, **kwargs)), _GRACE)
        if value is None:
            raise NotYet
        return value

    def in_background(
        self,
        function: Callable[Arguments, Value],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Value | None:
        """Like `long`, but without any wait: None until there is something to show."""
        return self._from_job(*self._keyed(functools.partial(function, *args, **kwargs)), 0.0)

    def attribute_in_background(
        self,
        name: str,
        function: Callable[Arguments, object],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Any:
        """One attribute of what `in_background` gives, remembered apart from the rest.

        Few particle runs fit in memory. Without this, a team's sliders would keep evicting and
        repeating each other's runs for the sake of one line.
        """
        key, call = self._keyed(functools.partial(function, *args, **kwargs))
        own_key = f"{key}.{name}"
        if (part := self.backend.recalled(own_key)) is not None:
            return part
        if (part := self._from_disk(own_key)) is None:
            waiting_for = len(self.pending)
            whole = self._from_job(key, call, 0.0)
            if whole is None or len(self.pending) > waiting_for:
                return None
            part = self._keep(own_key, lambda: getattr(whole, name))
        return self.backend.remembered(own_key, lambda: part)

    def download(self, series: SeriesKey, control: str | None = None) -> None:
        """Have a series fetched for a later answer. A failure is raised, and put by `control`."""
        if self.watcher == UNASKED:
            raise series.not_local()
        title = title_of(series.id) + (f" as known on {series.as_of}" if series.as_of else "")
        try:
            key, job = self.backend.downloads.series(series, self.api_key)
            self.pending.append(Progress(job.stage, job.fraction, key))
        except QueueFull:
            self.pending.append(Progress(DOWNLOADS_BUSY, 0.0))
        except InputError as error:
            # A question about its units is no failure to download it.
            if error.field != "units":
                self.wanted.append(Wanted(title, control or error.field, str(error)))
            raise
        self.wanted.append(Wanted(title, control))

    @contextlib.contextmanager
    def unless_waiting(self) -> Iterator[None]:
        """Leaves the block at the first work that has nothing to show; `pending` then says why."""
        try:
            yield
        except (NotYet, Cancelled):
            # Work whose last watcher left just as this request joined it has no progress to show.
            self.pending = self.pending or [Progress("Starting again", 0.0)]

    def hold_results(self) -> None:
        """What this request has found stays in memory until the rest of its work is done."""
        self.backend.jobs.hold(self.watcher, self._jobs if self.pending else [])

    def close(self) -> None:
        """Give up the jobs that this watcher's earlier requests wanted and this one does not."""
        if not self.ahead:
            self.hold_results()
            self.backend.jobs.leave(self.watcher, but=self._watching)

    def _keyed(self, call: functools.partial[Value]) -> tuple[str, Callable[[], Value]]:
        return key_of((call.func, call.args, sorted(call.keywords.items())), self._keys), call

    def _from_disk(self, key: str, wait: bool = True) -> Any:
        return self.backend.jobs.disk and self.backend.jobs.disk.get(key, wait)

    def _keep(self, key: str, call: Callable[[], Value], slower_than: float = 0.0) -> Value:
        with keeping.kept_in(self.backend.jobs.disk, self._privacy):
            return keeping.compute_and_keep(key, call, slower_than)

    def _from_job(self, key: str, call: Callable[[], Value], grace: float) -> Value | None:
        self._watching.add(key)
        job = self._job(key, call)
        # A job can be stopped to free memory, and is then asked for again.
        while self.patient and not (job and job.done.wait(0.5) and not _was_stopped(job)):
            self.give_way()
            time.sleep(0 if job else 0.5)
            job = self._job(key, call)
        if job is None:
            self.pending.append(Progress(_BUSY, 0.0))
            return None
        self._jobs.append(job)
        if grace and not job.done.is_set():
            self.give_way()
            job.done.wait(max(self._began + grace - time.monotonic(), 0))
        number, partial = job.latest_partial
        if job.done.is_set():
            if job.error is not None:
                raise job.error
            return self._known_as(key, job.result)
        self.pending.append(progress_of(self.backend, key, job, number))
        return partial if partial is None else self._known_as(f"{job.run}@{number}", partial)

    def _job(self, key: str, call: Callable[[], object]) -> Job | None:
        if self.ahead:
            return self.backend.jobs.finished(key)
        try:
            return self.backend.jobs.request(key, call, self.watcher, self._privacy())
        except QueueFull:
            return None

    def _known_as(self, key: str, value: Value) -> Value:
        """So that a result, or one of its fields, can be an argument of further work."""
        named: dict[str, object] = {key: value}
        if dataclasses.is_dataclass(value):
            named |= {f"{key}.{f.name}": getattr(value, f.name) for f in dataclasses.fields(value)}
        # The first name stays, so that a wrapper around the data does not start its fits again.
        self._keys = {id(part): name for name, part in named.items()} | self._keys
        self._alive.append(value)
        return value
