"""A function in a fresh process, which ends when this one does. It imports nothing heavy."""

import contextlib
import os
import pkgutil
import subprocess
import sys
import threading
from pathlib import Path


def command_for(module: str) -> tuple[list[str], dict[str, str]]:
    """What runs one of our modules in a new interpreter, and its environment."""
    roots = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    # Without -P, a package in the working folder could stand in for ours.
    return [sys.executable, "-P", "-m", module], os.environ | {"PYTHONPATH": os.pathsep.join(roots)}


def start(function: str, *, low_priority: bool = False) -> "subprocess.Popen[bytes] | None":
    """`function` is like 'package.module:name'. None if no process can be started."""
    command, variables = command_for(__name__)
    idle = getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) if low_priority else 0
    try:
        return subprocess.Popen(
            [*command, function, *["--low-priority"] * low_priority],
            env=variables,
            stdin=subprocess.PIPE,
            # Its caller does again whatever it fails to do, and reports the failure then.
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=idle,
        )
    except OSError:
        return None


def _exit_with_the_parent() -> None:
    # Windows can hang in loading a library while another thread reads the standard input.
    if sys.platform == "win32":
        import psutil

        psutil.Process(os.getppid()).wait()
    else:
        os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    if "--low-priority" in sys.argv and sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.nice(19)
    threading.Thread(target=_exit_with_the_parent, daemon=True).start()
    pkgutil.resolve_name(sys.argv[1])()
    os._exit(0)
