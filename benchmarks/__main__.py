"""`python -m benchmarks [NAME…]`: every benchmark, each in a process of its own."""

import os
import subprocess
import sys

NAMES = (
    "als",
    "policy",
    "particles",
    "particles_library",
    "monte_carlo",
    "real_rate",
    "regimes",
    "sticky",
    "sectors",
    "reader",
    "units",
    "workbooks",
    "record",
    "anchoring",
    "seasonal",
    "sweep",
    "slider",
    "first_start",
    "restart",
    "load",
    "server_memory",
)


def main() -> int:
    # One-core comparisons must not let a peer's linear algebra spread over more.
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    missed = 0
    for name in sys.argv[1:] or NAMES:
        print(f"\n{name}", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        missed += subprocess.run(command, env=environment).returncode != 0
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
