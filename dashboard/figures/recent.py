"""The vertical range that suits the last years of a time chart."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dashboard.figures import axes
from dashboard.figures.traces import Trace


def suitable_range(
    traces: Sequence[Trace],
    levels: Sequence[float],
    whole: tuple[float, float] | None,
    stacked: bool,
) -> tuple[float, float] | None:
    """What is off scale in the `whole` chart stays so. None if nothing is drawn in these years."""
    lines, edges, bars = [], [], []
    for trace in traces:
        if trace.upper is not None:
            edges += [trace.values, trace.upper]
        elif stacked and trace.style.get("type") == "bar":
            bars.append(pd.Series(trace.values, trace.index))
        else:
            lines.append(trace.values)
        if trace.style.get("type") == "bar":
            lines.append(np.zeros(1))
    if bars:
        table = pd.concat(bars, axis=1)
        lines += [part.sum(axis=1).to_numpy() for part in (table.clip(0), table.clip(upper=0))]
    floor, ceiling = whole or (-np.inf, np.inf)
    drawn = np.concatenate([*lines, []])
    drawn = drawn[(drawn >= floor) & (drawn <= ceiling)]
    if not len(drawn):
        return None
    low, high = axes.usual_range(drawn, [level for level in levels if floor <= level <= ceiling])
    # The bands count where they are usual, so that a few wild months do not flatten the lines.
    usual = axes.usual_range(*edges, trim=0.05) if edges else (low, high)
    outer_low, outer_high = min(low, usual[0]), max(high, usual[1])
    reach = (high - low) / 2 or np.inf
    return max(outer_low, low - reach, floor), min(outer_high, high + reach, ceiling)
