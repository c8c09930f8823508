"""Side-by-side measurement. Every figure is a ratio to a peer in the same run."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """A measured figure, and the bound that it should keep."""

    what: str
    value: float
    at_least: float = float("-inf")
    at_most: float = float("inf")
    detail: str = ""

    @property
    def holds(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        bounds = [(">=", self.at_least), ("<=", self.at_most)]
        aim = " and ".join(f"{sign} {bound:g}" for sign, bound in bounds if abs(bound) < 1e300)
        verdict = f"aim {aim}: {'ok' if self.holds else 'MISSED'}" if aim else "no aim"
        return f"{self.what}: {self.value:.3g} ({verdict})  {self.detail}".rstrip()


def best_times(
    *rivals: Callable[[], object], rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """Each rival's best time in seconds, after a warm-up. They take turns, to share any noise."""
    best = [float("inf")] * len(rivals)
    for rival in rivals:
        rival()
    for _ in range(rounds):
        for i, rival in enumerate(rivals):
            began = clock()
            rival()
            best[i] = min(best[i], clock() - began)
    return best


def speed_up(
    what: str,
    ours: Callable[[], object],
    peer: Callable[[], object],
    at_least: float,
    rounds: int = 5,
) -> Finding:
    our_time, peer_time = best_times(ours, peer, rounds=rounds)
    detail = f"{1000 * our_time:,.2f} ms against {1000 * peer_time:,.1f} ms"
    return Finding(what, peer_time / our_time, at_least, detail=detail)


def report(*findings: Finding) -> int:
    """Print the findings; the exit status is 1 if an aim is missed."""
    for finding in findings:
        print(finding)
    return int(not all(finding.holds for finding in findings))
