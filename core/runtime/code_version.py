"""A digest of everything besides data and settings that can change a result."""

import functools
import hashlib
import os
import sys
from importlib import metadata
from pathlib import Path

import llvmlite.binding

from core.runtime import kernel_cache

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "llvmlite")
_SOURCES = (".py", ".json", ".csv", ".html", ".toml")


@functools.cache
def code_version(*packages: Path) -> str:
    """Call it at start: an upgrade can change the files under a running process."""
    facts = [sys.version, *map(metadata.version, _LIBRARIES), *_processor()]
    digest = hashlib.sha256(repr(facts).encode())
    for package in packages:
        for folder, folders, names in os.walk(package):
            folders[:] = sorted(set(folders) - {"__pycache__"})
            for path in (Path(folder, name) for name in sorted(names) if name.endswith(_SOURCES)):
                digest.update(path.relative_to(package).as_posix().encode())
                digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def _processor() -> list[str]:
    """Other vector instructions round differently, and machines can share a home folder."""
    portable = bool(os.environ.get(kernel_cache.VARIABLE))
    target = "portable" if portable else os.environ.get("NUMBA_CPU_NAME", "")
    return [llvmlite.binding.get_host_cpu_name(), target]
