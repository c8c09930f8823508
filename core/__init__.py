"""Estimation for Inflation Lab. The names in `__init__.pyi` are public; the rest is internal."""

import lazy_loader

# Each name is imported at its first use, so that listing data does not wait for numba and SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
