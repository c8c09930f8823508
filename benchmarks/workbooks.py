"""The time and memory to read or refuse small files that describe huge sheets. Needs Linux."""

import subprocess
import sys

from benchmarks.timing import Finding, report
from tests.workbooks import READ, REFUSED, xlsx

_CHILD = r"""
import contextlib, re, resource, sys, time
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from core.data.reader import read_table
import python_calamine, xlrd
began = time.process_time()
with contextlib.suppress(ValueError):
    read_table(sys.stdin.buffer.read()).series("CPI")
peak = re.search(r"VmHWM:\s*(\d+)", open("/proc/self/status").read())[1]
print(time.process_time() - began, peak)
"""


def cost(data: bytes) -> tuple[float, float]:
    """CPU seconds of the reading, and peak megabytes of its process."""
    done = subprocess.run(
        [sys.executable, "-c", _CHILD], input=data, capture_output=True, check=True
    )
    seconds, kilobytes = map(float, done.stdout.split())
    return seconds, kilobytes / 1024


def main() -> int:
    usual_seconds, usual_peak = cost(xlsx())
    print(f"An ordinary workbook: {usual_seconds:.2f} s and {usual_peak:.0f} MB")
    findings = []
    for name, make in (READ | {name: make for name, (make, _) in REFUSED.items()}).items():
        seconds, peak = cost(make())
        detail = f"{seconds:.2f} s and {peak:.0f} MB"
        what = f"{name}: memory over an ordinary one's"
        findings.append(Finding(what, peak / usual_peak, at_most=3.5, detail=detail))
    return report(*findings)


if __name__ == "__main__":
    sys.exit(main())
