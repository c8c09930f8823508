"""Telling apart the series of a long table, where each date occurs once for each of them."""

from collections.abc import Hashable, Sequence

import numpy as np
import numpy.typing as npt

from core.data.reader.sheet import Line

Codes = npt.NDArray[np.int64]


def _codes(items: Sequence[Hashable]) -> Codes:
    number = {item: i for i, item in enumerate(dict.fromkeys(items))}
    return np.fromiter(map(number.__getitem__, items), np.int64, len(items))


def _paired(first: Codes, second: Codes) -> Codes:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def split_rows(stamps: Sequence[Hashable], keys: Sequence[Line]) -> list[list[int]]:
    """The rows of each series, by the few `keys` that leave no date repeated within one."""
    entries = _codes(stamps)
    groups = np.zeros_like(entries)
    if entries.max() + 1 == len(entries):
        return [list(range(len(entries)))]
    # A key has far fewer entries than there are rows, unlike a remark or a row's number.
    candidates = [codes for codes in map(_codes, keys) if 0 < codes.max() < len(codes) / 2]
    while candidates and entries.max() + 1 < len(entries):
        trials = [_paired(entries, codes) for codes in candidates]
        best = max(range(len(trials)), key=lambda i: (trials[i].max(), -candidates[i].max()))
        split = _paired(groups, candidates.pop(best))
        # Each new series must resolve two repeats, or a remark could hide a duplicate date.
        if trials[best].max() - entries.max() >= max(2, split.max() - groups.max()):
            entries, groups = trials[best], split
        elif trials[best].max() == entries.max():
            break
    order = np.argsort(groups, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)
    return sorted(rows.tolist() for rows in members)


def constant_within(line: Line, groups: Sequence[Sequence[int]]) -> bool:
    return all(len({line[i] for i in rows}) == 1 for rows in groups)
