"""Kitagawa's grid filter and smoother for a local level with Student-t errors.

A fixed grid cannot be both fine enough for calm years and wide enough for a hyperinflation. So the
grid is the whole lattice of integers, in blocks of eight, and each period holds only the blocks
that matter: those that had mass in the period before, and those near this observation or the
next few. All positions and scales here are in lattice steps.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import poch, stdtr

from core.runtime.compiled import inlined, kernel, vector_kernel

BLOCK = 8
LOOKAHEAD = 3
TABLE = 2048
"""Shocks of up to this many steps are tabulated."""
FLOOR = 1e-120
"""The least density and mass, which keeps products of two clear of underflow."""

_NEGLIGIBLE = 1e-7
_AS_GOOD_AS_NORMAL = 1e8
_SPARE_BLOCKS = 48
_LONGEST_RUN = 32


@dataclass(frozen=True)
class Student:
    scale: float
    dof: float

    @cached_property
    def constants(self) -> tuple[float, float, float]:
        """(a, b, c) such that the density is a (1 + b x²)^c."""
        dof = min(self.dof, _AS_GOOD_AS_NORMAL)
        peak = float(poch(dof / 2, 0.5)) / (self.scale * math.sqrt(dof * math.pi))
        return peak, 1 / (dof * self.scale**2), -(dof + 1) / 2

    @property
    def variance(self) -> float:
        return self.scale**2 / (1 - 2 / self.dof)

    def cdf(self, x: np.ndarray | float) -> np.ndarray:
        return stdtr(min(self.dof, _AS_GOOD_AS_NORMAL), x / self.scale)

    def on_lattice(self) -> np.ndarray:
        """The masses of the steps from -TABLE to TABLE.

        Sampling a density narrower than a step misstates its total and its variance, so the three
        central masses are set to restore both.
        """
        peak, rate, power = self.constants
        squares = np.arange(TABLE + 1.0) ** 2
        masses = np.maximum(peak * np.exp(power * np.log1p(rate * squares)), FLOOR)
        if self.scale < 3:
            edge = TABLE + 0.5
            inside = 1 - 2 * self.cdf(-edge)
            at_edge = peak * math.exp((power + 1) * math.log1p(rate * edge**2))
            second_moment = self.variance * (inside - 2 * edge * at_edge)
            masses[1] = second_moment / 2 - masses[2:] @ squares[2:]
            masses[0] = inside - 2 * masses[1:].sum()
        return np.concatenate([masses[:0:-1], masses])


class Track:
    """The filter's output. Period t owns the rows `offsets[t]:offsets[t + 1]` of the others.

    `blocks` holds each block's first lattice point, and `masses` the probabilities of its points.
    """

    def __init__(self, periods: int, noise: Student, shock: Student, reach: float) -> None:
        """The lattice is held to `reach` steps either side of each observation."""
        self.noise, self.shock, self._reach = noise, shock, reach
        self.shock_masses = shock.on_lattice()
        self._room = (LOOKAHEAD + 1) * (int(2 * reach / BLOCK) + 2) + _SPARE_BLOCKS
        self.offsets = np.zeros(periods + 1, dtype=np.int64)
        self.blocks = np.empty(periods * self._room)
        self.masses = np.empty((periods * self._room, BLOCK))
        self.terms = np.zeros(periods)

    def run(self, y: np.ndarray, first: int = 0) -> "Track":
        """Filter `y` from period `first` on. The level starts flat, so `y[0]` must be present.

        A period's lattice depends on the next LOOKAHEAD observations. After adding data to the
        end, run again from that many periods before the old end.
        """
        _forward(
            np.array(y),
            first,
            self.noise.constants,
            self.shock.constants,
            self.shock_masses,
            float(self._reach),
            self._room,
            self.offsets,
            self.blocks,
            self.masses,
            self.terms,
        )
        return self

    def smoothed(self) -> np.ndarray:
        """Masses given all the data, laid out like `masses`."""
        smoothed = self.masses[: self.offsets[-1]].copy()
        scratch = np.empty((2, self._room, BLOCK))
        _backward(
            self.shock.constants, self.shock_masses, self.offsets, self.blocks, smoothed, scratch
        )
        return smoothed

    def in_period(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        """Rising points and their filtered masses."""
        rows = slice(self.offsets[t], self.offsets[t + 1])
        return (self.blocks[rows, None] + np.arange(BLOCK)).ravel(), self.masses[rows].ravel()

    def by_period(self, masses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points and masses with a row for each period, padded on the right with empty points."""
        rows = self.offsets[:-1, None] + np.arange(np.diff(self.offsets).max())
        held = np.minimum(rows, self.offsets[1:, None] - 1)
        points = (self.blocks[held] + BLOCK * (rows - held))[:, :, None] + np.arange(BLOCK)
        masses = masses[held] * (rows == held)[:, :, None]
        return points.reshape(len(rows), -1), masses.reshape(len(rows), -1)


@inlined
def _density(x: float, constants: tuple[float, float, float]) -> float:
    peak, rate, power = constants
    return max(peak * math.exp(power * math.log(1 + rate * x * x)), FLOOR)


@inlined
def _total(masses: np.ndarray, block: int) -> float:
    total = 0.0
    for k in range(BLOCK):
        total += masses[block, k]
    return total


@vector_kernel
def _spread(
    sources: np.ndarray,
    masses: np.ndarray,
    targets: np.ndarray,
    shock: tuple[float, float, float],
    table: np.ndarray,
    out: np.ndarray,
) -> None:
    """Equation (5.10): the masses at `targets` after one shock."""
    flat, begin = out.reshape(-1), 0
    while begin < len(targets):
        # Adjacent blocks form one run, long enough for vector instructions.
        end, longest = begin + 1, min(begin + _LONGEST_RUN, len(targets))
        while end < longest and targets[end] == targets[end - 1] + BLOCK:
            end += 1
        run = flat[BLOCK * begin : BLOCK * end]
        run.fill(0.0)
        for i in range(len(sources)):
            distance = targets[begin] - sources[i]
            if BLOCK - TABLE <= distance <= TABLE - len(run):
                steps = table[int(TABLE + distance) - BLOCK + 1 :]
                for j in range(len(run)):
                    arriving = 0.0
                    for k in range(BLOCK):
                        arriving += masses[i, BLOCK - 1 - k] * steps[j + k]
                    run[j] += arriving
                continue
            # So far out, the density hardly changes across a block.
            for j in range(begin, end):
                arriving = _total(masses, i) * _density(targets[j] - sources[i], shock)
                for k in range(BLOCK):
                    out[j, k] += arriving
        begin = end


@kernel
def _hold(blocks: np.ndarray, count: int, low: float, high: float) -> int:
    """Add the blocks that cover low..high to the `count` sorted ones, while there is room."""
    first = BLOCK * np.floor(low / BLOCK)
    at = count
    while at > 0 and blocks[at - 1] >= first:
        at -= 1
    for step in range(int((high - first) / BLOCK) + 1):
        block = first + BLOCK * step
        if at == count or blocks[at] != block:
            if count == len(blocks):
                break
            for later in range(count, at, -1):
                blocks[later] = blocks[later - 1]
            blocks[at] = block
            count += 1
        at += 1
    return count


@kernel
def _forward(
    y: np.ndarray,
    first: int,
    noise: tuple[float, float, float],
    shock: tuple[float, float, float],
    table: np.ndarray,
    reach: float,
    room: int,
    offsets: np.ndarray,
    blocks: np.ndarray,
    masses: np.ndarray,
    terms: np.ndarray,
) -> None:
    for t in range(first, len(y)):
        before, begin = offsets[max(t - 1, 0)], offsets[t]
        held, count = blocks[begin : begin + room], 0
        for ahead in range(t, min(t + LOOKAHEAD + 1, len(y))):
            if not math.isnan(y[ahead]):
                count = _hold(held, count, y[ahead] - reach, y[ahead] + reach)
        # The heaviest blocks come first, in case room runs out.
        for least, most, margin in ((1e-2, 2.0, reach / 2), (_NEGLIGIBLE, 1e-2, 1.0 * BLOCK)):
            for i in range(before, begin):
                if least <= _total(masses, i) < most:
                    count = _hold(held, count, blocks[i] - margin, blocks[i] + BLOCK - 1 + margin)
        offsets[t + 1] = begin + count
        now = masses[begin : begin + count]
        _spread(blocks[before:begin], masses[before:begin], held[:count], shock, table, now)

        total = 0.0
        for i in range(count):
            for k in range(BLOCK):
                if t == 0:
                    now[i, k] = 1.0
                if not math.isnan(y[t]):
                    now[i, k] *= _density(y[t] - held[i] - k, noise)
                total += now[i, k]
        # With nothing observed, or under the flat start, the total is 1 but for far tails.
        if t == 0 or math.isnan(y[t]):
            total = 1.0
        terms[t] = math.log(total)
        for i in range(count):
            for k in range(BLOCK):
                now[i, k] = max(now[i, k] / total, FLOOR)


@kernel
def _backward(
    shock: tuple[float, float, float],
    table: np.ndarray,
    offsets: np.ndarray,
    blocks: np.ndarray,
    masses: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Turn filtered masses into smoothed ones. The shock is symmetric, so it also spreads back."""
    ratio, weight = scratch[0], scratch[1]
    for t in range(len(offsets) - 3, -1, -1):
        begin, middle, end = offsets[t], offsets[t + 1], offsets[t + 2]
        _spread(blocks[begin:middle], masses[begin:middle], blocks[middle:end], shock, table, ratio)
        for i in range(end - middle):
            for k in range(BLOCK):
                ratio[i, k] = masses[middle + i, k] / ratio[i, k]
        _spread(blocks[middle:end], ratio, blocks[begin:middle], shock, table, weight)
        for i in range(middle - begin):
            for k in range(BLOCK):
                masses[begin + i, k] *= weight[i, k]
