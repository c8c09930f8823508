"""A disk cache for kernels that is keyed on every source they can depend on.

numba notices an edit to a kernel's own file only, although helpers and constants from other files
are compiled into it. Here the key covers that file and all that it imports from its own package,
directly or not. It is made of the files' names and contents, so it survives a reinstallation.
"""

import ast
import contextlib
import functools
import hashlib
import inspect
import secrets
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numpy
import scipy
from numba.core.caching import FunctionCache, IndexDataCacheFile

# Constants are computed with these. numba checks its own version.
_LIBRARIES = f"{numpy.__version__} {scipy.__version__} {llvmlite.__version__}".encode()
_COMPILER_OPTIONS = Path(__file__).with_name("compiled.py")
_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}{getattr(sys, 'abiflags', '')}"

# What each file held when its functions were defined, which an upgrade under way can outdate.
_as_loaded: dict[Path, bytes] = {}


class _Files(IndexDataCacheFile):
    def _data_name(self, number: int) -> str:
        # Two processes that save at once would otherwise give two signatures the same number.
        return super()._data_name(secrets.randbits(40))


class SourceCache(FunctionCache):
    """The key is part of the files' names, so no process can load what other sources compiled."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._source, self._key = Path(inspect.getfile(function)), source_key(function)
        name = function.__qualname__.replace("<", "").replace(">", "")
        base = f"{self._source.stem}.{name}-{self._key}.{_PYTHON}"
        self._cache_file = _Files(self.cache_path, base, self._key)

    def save_overload(self, sig: Any, data: Any) -> None:
        # On a full disk the kernel still serves this process.
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)
        for file in Path(self.cache_path).glob(f"*.{_PYTHON}.*nb[ic]"):
            module = self._source.with_name(f"{file.name.partition('.')[0]}.py")
            outdated = module == self._source and self._key not in file.name
            if outdated or not module.exists():
                with contextlib.suppress(OSError):
                    file.unlink()


def is_kept_on_disk(kernel: Any) -> bool:
    return isinstance(kernel._cache, SourceCache)


def note_loaded(function: Callable[..., Any]) -> None:
    """Remember what the file of a helper holds as it is being imported."""
    with contextlib.suppress(OSError):
        path = Path(inspect.getfile(function))
        _as_loaded[path] = _read(path)[0]


def source_key(function: Callable[..., Any]) -> str:
    note_loaded(function)
    path = Path(inspect.getfile(function))
    depth = function.__module__.count(".") + (path.name == "__init__.py")
    sources, waiting = {_COMPILER_OPTIONS}, [path]
    while waiting:
        if (source := waiting.pop()) not in sources:
            sources.add(source)
            waiting += _imported(source, path.parents[depth - 1]) if depth else ()
    digests: list[bytes] = []
    for source in sources:
        on_disk = _read(source)[0]
        digests += {on_disk, _as_loaded.get(source, on_disk)}
    return hashlib.sha256(b"".join([_LIBRARIES, *sorted(digests)])).hexdigest()[:16]


def _imported(source: Path, package: Path) -> tuple[Path, ...]:
    return _files_of(_read(source)[1], source.parent, package)


@functools.lru_cache(maxsize=512)
def _files_of(
    imports: tuple[tuple[int, str], ...], folder: Path, package: Path
) -> tuple[Path, ...]:
    """The files in `package` that define what a module in `folder` imports."""
    files = []
    for level, name in imports:
        target = (folder / "_").parents[level - 1] if level else package.parent
        target = target.joinpath(*name.split("."))
        # The last part of a name is a module, or else something in the module before it.
        for place in (target, target.parent):
            options = (place / "__init__.py", place.with_name(f"{place.name}.py"))
            if place.is_relative_to(package) and (found := [f for f in options if f.is_file()]):
                files.append(found[0])
                break
    return tuple(set(files))


def _read(source: Path) -> tuple[bytes, tuple[tuple[int, str], ...]]:
    """Its digest, and the level and dotted name of everything that it imports."""
    status = source.stat()
    return _read_version(source, status.st_mtime_ns, status.st_size)


@functools.lru_cache(maxsize=512)
def _read_version(source: Path, *version: int) -> tuple[bytes, tuple[tuple[int, str], ...]]:
    content = source.read_bytes()
    digest = hashlib.sha256(source.name.encode() + content).digest()
    return digest, tuple(_imports_in(ast.parse(content)))


def _imports_in(node: ast.AST) -> Iterator[tuple[int, str]]:
    if isinstance(node, ast.Import):
        yield from ((0, alias.name) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from ((node.level, f"{node.module or ''}.{alias.name}") for alias in node.names)
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from _imports_in(child)
