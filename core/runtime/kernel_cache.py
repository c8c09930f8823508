"""Kernels compiled on one machine for use on others, as in a container image.

numba keys its cache on the exact processor, and reads only a cache that it could also write. So
the kernels are compiled for a level of the instruction set, and copied to a writable place at
start. Everything here must happen before the first kernel is defined.
"""

import contextlib
import os
import shutil
import sys
import tempfile
import uuid
from pathlib import Path

import llvmlite.binding
import numba

VARIABLE = "INFLATION_LAB_KERNELS"

# Best first, with what each needs of the processor. Even "generic" has short vectors.
_LEVELS = {
    "x86-64-v3": {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"},
    "generic": set(),
}


def build_in(folder: Path) -> None:
    """Whatever this process compiles from now on goes to `folder`, fit for other machines."""
    level = _usable_levels()[0]
    # A name of its own keeps each build from the copies that earlier ones left on a volume.
    build = folder / f"{level}.{uuid.uuid4().hex[:12]}"
    _remove_other_builds(build)
    _configure(build, level)


def adopt() -> None:
    """Use the kernels in the folder that VARIABLE names, if any and if this processor can."""
    builds = sorted(Path(folder).glob("*.*")) if (folder := os.environ.get(VARIABLE)) else []
    if not builds:
        return
    build = builds[0]
    level = build.stem if build.stem in _usable_levels() else None
    for place in (lambda: os.environ["NUMBA_CACHE_DIR"], tempfile.gettempdir):
        with contextlib.suppress(KeyError, OSError):
            _configure(_writable_copy(build, Path(place())), level)
            return


def _usable_levels() -> list[str]:
    try:
        features = {name for name, has in llvmlite.binding.get_host_cpu_features().items() if has}
    except RuntimeError:
        features = set()
    return [level for level, needed in _LEVELS.items() if needed <= features]


def _writable_copy(build: Path, place: Path) -> Path:
    copy = place / build.name
    place.mkdir(parents=True, exist_ok=True)
    # Processes that start together must not see each other's half-made copies.
    with tempfile.TemporaryDirectory(dir=place) as scratch:
        if not copy.exists():
            made = shutil.copytree(build, Path(scratch, "copy"))
            with contextlib.suppress(OSError):
                os.rename(made, copy)
            _remove_other_builds(copy)
    # numba unpickles these files, and anybody can make a folder of this name under /tmp.
    if sys.platform != "win32" and copy.lstat().st_uid != os.geteuid():
        raise PermissionError(f"{copy} belongs to another user")
    return copy


def _remove_other_builds(kept: Path) -> None:
    """A process that still uses one loses nothing but time: it compiles what it misses."""
    for level in _LEVELS:
        for build in kept.parent.glob(f"{level}.{'[0-9a-f]' * 12}"):
            if build != kept:
                shutil.rmtree(build, ignore_errors=True)


def _configure(cache: Path, level: str | None) -> None:
    os.environ["NUMBA_CACHE_DIR"] = str(cache)
    if level is not None:
        os.environ.update(NUMBA_CPU_NAME=level, NUMBA_CPU_FEATURES="")
    numba.config.reload_config()
