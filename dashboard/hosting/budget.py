"""How many workers a server has, and how they share its memory. Sizes are in megabytes."""

from dataclasses import dataclass

from core.errors import InputError
from core.runtime import machine
from core.runtime.memory_limit import JOB_MB, MB, MemoryLimit
from dashboard.settings import Settings

# Python, the libraries and the kernels take about 380 once every page has been computed.
_PROGRAM, _FRONT, _EXTRA, _LEAST_MAIN = 380, 80, 400, 600
# A run of 200,000 particles takes this much at its peak.
_SPARE = 130
_LEAST_RESULTS, _USUAL_RESULTS = 60, 270
# Past this many, the front is what holds the answers up.
_MOST_BY_DEFAULT = 8
_SHARE_OF_THE_MACHINE = 0.9


@dataclass(frozen=True)
class Budget:
    workers: int
    main: int
    """The memory of the main worker, or of the only process."""
    threads: int
    """For long work."""

    @classmethod
    def of(cls, settings: Settings) -> "Budget":
        cores = machine.cores()
        memory = settings.memory_mb or int(_SHARE_OF_THE_MACHINE * machine.memory_mb())
        usual = _PROGRAM + _USUAL_RESULTS + JOB_MB * max(cores, 2)
        if (workers := settings.workers) == "auto":
            counts = range(1, min(cores, _MOST_BY_DEFAULT) + 1)
            comfortable = _PROGRAM + _USUAL_RESULTS + 2 * JOB_MB
            workers = max((n for n in counts if _beside_main(n) + comfortable <= memory), default=1)
        main = memory - _beside_main(workers)
        if main < _LEAST_MAIN and (settings.memory_mb or workers > 1):
            raise _too_little(settings, workers, memory)
        main = main if settings.memory_mb else max(min(main, usual), _LEAST_MAIN)
        threads = min(cores, max((main - _PROGRAM - _LEAST_RESULTS) // JOB_MB, 2))
        return cls(workers, main, threads)

    @property
    def results(self) -> int:
        """In bytes: what the main worker may remember of long work."""
        return MB * max(self.main - _PROGRAM - JOB_MB * max(self.threads, 2), _LEAST_RESULTS)

    @property
    def total(self) -> int:
        return self.main + _beside_main(self.workers)

    def main_limit(self) -> MemoryLimit:
        return MemoryLimit(self.main * MB, spare=_SPARE * MB)

    def extra_limit(self) -> MemoryLimit:
        return MemoryLimit(_EXTRA * MB, spare=30 * MB)


def _beside_main(workers: int) -> int:
    return 0 if workers == 1 else _FRONT + _EXTRA * (workers - 1)


def _too_little(settings: Settings, workers: int, memory: int) -> InputError:
    least = _LEAST_MAIN + _beside_main(workers)
    needs = "The server needs" if workers == 1 else f"{workers} workers need"
    start = f"{needs} at least {least:,} MB of memory"
    if not settings.memory_mb:
        return InputError(f"{start}, and {memory:,} can be had here; use fewer.", "workers")
    cure = "raise it" + " or use fewer workers" * (workers > 1)
    return InputError(f"{start}, and the limit is {memory:,}; {cure}.", "memory_mb")
