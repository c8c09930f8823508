"""Compile every kernel into a folder that INFLATION_LAB_KERNELS can name on another machine.

Usage: python scripts/compile_kernels.py FOLDER
"""

import sys
from pathlib import Path

from core.runtime import kernel_cache

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    kernel_cache.build_in(Path(sys.argv[1]).resolve())

    # Only now, since importing a kernel fixes its cache and processor.
    from dashboard.hosting import warm_up

    warm_up.everything()
