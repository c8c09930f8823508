"""Cheap stand-ins for the models, for testing what is built on their forecasts."""

from dataclasses import dataclass, replace

import numpy as np

from core.errors import InputError
from core.models.registry import MODELS, Entry


@dataclass(frozen=True)
class Normal:
    """Normal around the mean of the last `window` values, and as wide as the training data."""

    window: int = 6
    width: float = 1.0

    def simulate_from_origins(self, y, origins, horizon, draws, seed):
        sd = self.width * y.loc[: origins.min()].std()
        shocks = np.random.default_rng(seed).standard_normal(draws)
        values, ends = y.to_numpy(), origins.asi8 - y.index.asi8[0] + 1
        levels = np.array([np.nanmean(values[:end][-self.window :]) + sd * shocks for end in ends])
        return np.repeat(levels[:, None], horizon, axis=1)


@dataclass(frozen=True)
class Fragile(Normal):
    """Refuses any origin at which inflation is above 50%."""

    def simulate_from_origins(self, y, origins, horizon, draws, seed):
        if (y.reindex(origins) > 50).any():
            raise InputError("The rule diverges.")
        return super().simulate_from_origins(y, origins, horizon, draws, seed)


def use_forecasters(patch, **models):
    """In place of the registered ones; by default the two quickest of those."""
    chosen = {name: Entry(model, name, name) for name, model in models.items()}
    for name in list(MODELS):
        in_record = not chosen and name in ("als", "learning")
        patch.setitem(MODELS, name, replace(MODELS[name], in_record=in_record))
    for name, entry in chosen.items():
        patch.setitem(MODELS, name, entry)


def vintage_table(values, first, revision=0.002):
    """A long CSV of simulated vintages, each out a month later with its newest value off."""
    lines = ["vintage,date,PRICES"]
    for last in values.loc[first:].index:
        known = values.loc[:last].dropna()
        known.iloc[-1] *= 1 + revision
        lines += [f"{last + 1},{period}-01,{value:.6f}" for period, value in known.items()]
    return "\n".join(lines)
