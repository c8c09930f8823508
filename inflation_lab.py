"""Inflation Lab for notebooks and scripts: all of `core`'s public names, and `plot`.

    import inflation_lab as lab

    fit = lab.AdaptiveLeastSquares().fit(lab.load("PCEPI"))
    lab.plot(fit, "fan")

Each name is imported at its first use, so importing this module starts and compiles nothing.
"""

import importlib.util as _finding
import sys as _sys
from pathlib import Path as _Path
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.1.0"

# A file that only our package of each name has.
_LANDMARKS = {"core": "filters/plain/als.py", "dashboard": "framework/blocks.py"}


def _require_ours(package: str) -> None:
    """Python has room for one package of a name. This finds out whose, without running it."""
    loaded = _sys.modules.get(package)
    spec = getattr(loaded, "__spec__", None) if loaded else _finding.find_spec(package)
    if loaded is None and spec is None:
        raise ImportError(f"Inflation Lab's package {package!r} is missing; install it again.")
    folders = list(getattr(spec, "submodule_search_locations", None) or ())
    if not any(_Path(folder, _LANDMARKS[package]).is_file() for folder in folders):
        place = folders[0] if folders else getattr(spec, "origin", None) or repr(loaded)
        raise ImportError(
            f"Inflation Lab needs its own package named {package!r}, but that name is taken by "
            f"{place}, and Python can load only one of them. Rename that one, or work from a "
            "folder or an environment that does not hold it; then restart Python or the kernel.",
            name=package,
        )


_require_ours("core")

if _TYPE_CHECKING:
    from core import *  # noqa: F403
    from dashboard.notebook import plot as plot
else:
    import core as _core

    __all__ = [*vars(_core)["__all__"], "plot"]

    def __getattr__(name: str) -> object:
        if name == "plot":
            _require_ours("dashboard")
            from dashboard.notebook import plot

            return plot
        if name not in __all__:
            raise AttributeError(f"module 'inflation_lab' has no attribute {name!r}")
        found = getattr(_core, name)
        if "core.runtime.compiled" in _sys.modules:
            from core.runtime.notebook_bar import announce_compilation

            announce_compilation()
        return found

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
