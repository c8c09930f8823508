"""When a filter's particles count as collapsed, and the note that says so."""

import pandas as pd

from core import periods

FEWEST_EFFECTIVE = 20


def collapse_notes(effective: pd.Series, particles: int, cure: str) -> list[str]:
    """`effective` has each period's effective particles. A note names the worst and the last."""
    collapsed = effective[effective < FEWEST_EFFECTIVE]
    if collapsed.empty:
        return []
    worst, latest = collapsed.idxmin(), collapsed.index[-1]
    others = ""
    if len(collapsed) > 1:
        others = f" They collapsed in {len(collapsed)} periods in all"
        others += "." if worst == latest else f", most recently in {periods.in_words(latest)}."
    return [
        f"Too few particles for {periods.in_words(worst)}: they collapsed to {collapsed.min():.0f} "
        f"in effect, of {particles:,}, so the likelihood and the estimates from then on may "
        f"depend on the seed.{others} {cure}"
    ]
