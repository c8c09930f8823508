"""The models that a record or an outlook runs: registered ones by name, and any specification."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from core import source_code
from core.errors import InputError, quoted
from core.evaluation.record import BENCHMARK, POOL, SURVEY
from core.models.registry import MODELS, name_of, names_in_record
from core.models.shared.specification import Model

Models = str | Model | Sequence[str | Model] | Mapping[str, str | Model]

FAILURES = (InputError, ArithmeticError, np.linalg.LinAlgError)


def cause_of(failure: Exception) -> str:
    return str(failure) or "The arithmetic failed."


def by_name(models: Models | None, also: Sequence[str] = (), seed: int = 0) -> dict[str, Any]:
    """Specifications, and None for the names in `also`. `seed` is for models given by name."""
    choices = [*also, *names_in_record()]
    if isinstance(models, Mapping):
        pairs = list(models.items())
    else:
        alone = isinstance(models, str) or hasattr(models, "fit")
        listed: Any = choices if models is None else [models] if alone else models
        pairs = [(_label(model), model) for model in listed]
    found: dict[str, Any] = {}
    for label, given in pairs or [("", "")]:
        name = given if isinstance(given, str) else name_of(given)
        is_own = name is None and hasattr(given, "fit") and not isinstance(given, type)
        if not (is_own or name in choices):
            cause = "does not forecast from inflation alone" if name in MODELS else "is unknown"
            raise InputError(
                f"The model {quoted(name or given)} {cause}; choose from {', '.join(choices)}.",
                "models",
            )
        model: Any = given
        if isinstance(given, str):
            kind = MODELS[given].model if given in MODELS else lambda: None
            model = kind(**{"seed": seed} if hasattr(kind, "seed") else {})
        taken = label in found and found[label] is not model and repr(found[label]) != repr(model)
        if taken or (label in (POOL, BENCHMARK, SURVEY, "spread")) != (model is None):
            raise InputError(
                f"The name {quoted(label)} is taken; give the models as a dictionary, each under "
                "a name of its own.",
                "models",
            )
        found[label] = model
    return found


def pooled_by_default() -> list[str]:
    return [name for name in names_in_record() if MODELS[name].in_pool]


def _label(model: object) -> str:
    """Such as 'als(order=4)'."""
    if isinstance(model, str):
        return model
    changed = source_code.changed_fields(model) if dataclasses.is_dataclass(model) else {}
    settings = ", ".join(f"{k}={v if np.isscalar(v) else '…'!s}" for k, v in changed.items())
    return (name_of(model) or type(model).__name__) + f"({settings})" * bool(settings)


def runs_in_one_pass(model: object) -> bool:
    """Whether it has `simulate_from_origins`, the short cut that docs/development.md describes.

    A subclass with a `fit` of its own cannot use its parent's.
    """
    owners = (vars(kind).keys() & {"fit", "simulate_from_origins"} for kind in type(model).__mro__)
    return "simulate_from_origins" in next(filter(None, owners), ())


def simulated_paths(fit: Any, horizon: int, draws: int, seed: int) -> np.ndarray:
    """A user's own `simulate` may give a plain array."""
    futures = fit.simulate(horizon, draws=draws, seed=seed)
    paths = np.asarray(getattr(futures, "paths", futures), float)
    if paths.shape != (horizon, draws):
        raise TypeError(f"simulate must give (horizon, draws) paths, not the shape {paths.shape}.")
    return paths


def paths_after(
    model: Any, y: pd.Series, origins: pd.PeriodIndex, horizon: int, draws: int, seed: int
) -> np.ndarray:
    """Shape (origins, horizon, draws). No origin's paths know what came after it."""
    if runs_in_one_pass(model):
        return model.simulate_from_origins(y.loc[: origins[-1]], origins, horizon, draws, seed)
    return np.array([simulated_paths(model.fit(y.loc[:t]), horizon, draws, seed) for t in origins])
