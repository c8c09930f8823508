"""The cores and memory that this process may use, which in a container are not the machine's."""

import contextlib
import math
import os
from pathlib import Path

_GROUP = Path("/sys/fs/cgroup")


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    share = _numbers("cpu.max") or _numbers("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us")
    if len(share) == 2 and min(share) > 0:
        return min(usable or 1, math.ceil(share[0] / share[1]))
    return usable or 1


def memory_mb() -> int:
    import psutil

    allowed = _numbers("memory.max") or _numbers("memory/memory.limit_in_bytes")
    return min([psutil.virtual_memory().total, *allowed]) // 2**20


def _numbers(*files: str) -> list[int]:
    """From Linux's control groups. There are none where nothing is limited."""
    with contextlib.suppress(OSError, ValueError):
        return [int(word) for file in files for word in (_GROUP / file).read_text().split()]
    return []
