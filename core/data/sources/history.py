"""A download beside the copy that it replaces: keeping the history, and naming the changes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.data.sources.transport import DownloadError
from core.periods import frequency_of, in_words, listed

# Revisions move an index's level by less than this; a new base year moves it by more.
_REBASED = 0.01
# After a rebasing, published decimals alone cause differences of up to this share.
_ROUNDING = 0.001


@dataclass(frozen=True)
class Difference:
    """Periods are given as text, such as 2026-08 or 2026Q3."""

    end: str
    new: tuple[str, ...] = ()
    revised: tuple[str, ...] = ()
    rebased: bool = False


def joined(
    name: str, new: pd.Series, old: pd.Series, *, is_index: bool
) -> tuple[pd.Series, str | None]:
    """`new` with the periods that only `old` has, and a sentence if there are any.

    An index may have been rebased, so its old values are scaled to meet the new ones at the
    nearest common period, which leaves their rates of change as they were.
    """
    new, old = new.dropna(), old.dropna()
    if new.index.freq != old.index.freq:
        raise _refused(name, f"is {frequency_of(new.index)}, unlike the earlier copy")
    if new.index[-1] < old.index[-1]:
        ends = in_words(new.index[-1]), in_words(old.index[-1])
        raise _refused(name, "ends in {}, but the earlier copy runs to {}".format(*ends))
    lost = old.index.difference(new.index)
    if lost.empty:
        return new, None
    scaled = ""
    if is_index:
        ratio = (new / old.where(old > 0)).ffill().bfill()
        if ratio.isna().any():
            raise _refused(name, "shares no period with the earlier copy, so they cannot be linked")
        old = old * ratio
        scaled = ", scaled to meet the new values" * (not np.allclose(ratio[lost], 1, 0, 1e-9))
    early = lost[-1] < new.index[0]
    when = f"before {in_words(new.index[0])}" if early else f"for {listed(list(lost))}"
    sentence = f"Values {when} come from an earlier copy{scaled}."
    return pd.concat([old[lost], new]).sort_index(), sentence


def difference(new: pd.Series, old: pd.Series | None, *, is_index: bool) -> Difference:
    new = new.dropna()
    end = str(new.index[-1])
    if old is None or old.index.freq != new.index.freq:
        return Difference(end, tuple(map(str, new.index)))
    common = new.index.intersection(old.dropna().index)
    now, before = new[common], old[common]
    scale = (now / before).median() if is_index and len(common) else 1.0
    rebased = bool(abs(scale - 1) > _REBASED)
    same = np.isclose(now, before * (scale if rebased else 1), _ROUNDING if rebased else 1e-9, 0)
    added = new.index.difference(common)
    return Difference(end, tuple(map(str, added)), tuple(map(str, common[~same])), rebased)


def _refused(name: str, why: str) -> DownloadError:
    return DownloadError(
        f"The download of {name} {why}; try again later, or remove that copy to replace it.",
        "series",
    )
