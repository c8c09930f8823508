"""The models that a record or an outlook runs: registered ones by name, and any specification."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, get_args

import numpy as np

from core import source_code
from core.errors import InputError, quoted, require_one_of
from core.evaluation.record import BENCHMARK, POOL, SURVEY, PoolRule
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


@dataclasses.dataclass(frozen=True)
class Choice:
    shown: tuple[str, ...]
    models: dict[str, Any]
    """Those to run: the ones shown, and the members of a learned pool."""
    pool: PoolRule | None
    learned_from: tuple[str, ...] = ()


def choose(models: Models | None, pool: PoolRule | None, with_core: bool, seed: int = 0) -> Choice:
    """Unless `pool` says otherwise, a pool beside two or more named models is learned from them."""
    if pool is not None:
        require_one_of(pool, get_args(PoolRule), "pool")
    usual = [name for name in names_in_record() if MODELS[name].in_pool]
    if models is None:
        at_hand = [n for n in names_in_record() if with_core or not needs_core(n)]
        models, pool = [POOL, *(usual if pool == "learned" else at_hand)], pool or "equal"
    named = by_name(models, also=[POOL], seed=seed)
    members = {name: model for name, model in named.items() if name != POOL}
    if not with_core and (name := next(filter(needs_core, map(name_of, members.values())), None)):
        raise InputError(
            f"The model {name} needs core inflation, and none is at hand; give a core series, or "
            "leave the model out.",
            "models",
        )
    pooled: list[str] = []
    if POOL in named or pool is not None:
        pool = pool or ("learned" if len(members) > 1 else "equal")
        named |= {POOL: None}
    if pool == "learned":
        pooled = list(members) if len(members) > 1 else usual
        members = by_name(pooled, seed=seed) | members if len(members) < 2 else members
    place = dict.fromkeys([POOL, *MODELS, *named])
    return Choice(
        tuple(name for name in place if name in named),
        {name: members[name] for name in place if name in members},
        pool,
        tuple(name for name in place if name in pooled),
    )


def needs_core(name: str | None) -> bool:
    return name in MODELS and "inflation" not in MODELS[str(name)].inputs


def _label(model: object) -> str:
    """Such as 'als(order=4)'."""
    if isinstance(model, str):
        return model
    changed = source_code.changed_fields(model) if dataclasses.is_dataclass(model) else {}
    settings = ", ".join(f"{k}={v if np.isscalar(v) else '…'!s}" for k, v in changed.items())
    return (name_of(model) or type(model).__name__) + f"({settings})" * bool(settings)


def has_short_cut(model: object, method: str) -> bool:
    """Whether it has one of the methods that docs/development.md describes.

    A subclass with a `fit` of its own cannot use its parent's.
    """
    owners = (vars(kind).keys() & {"fit", method} for kind in type(model).__mro__)
    return method in next(filter(None, owners), ())


def paths_by_origin(model: Any, *arguments: Any) -> Iterable[np.ndarray]:
    """`simulate_from_origins` for rising origins, one at a time if its class can give them so."""
    owner = next(kind for kind in type(model).__mro__ if "simulate_from_origins" in vars(kind))
    in_turn = "_simulate_in_turn" in vars(owner)
    return (model._simulate_in_turn if in_turn else model.simulate_from_origins)(*arguments)


def simulated_paths(fit: Any, horizon: int, draws: int, seed: int) -> np.ndarray:
    """A user's own `simulate` may give a plain array."""
    futures = fit.simulate(horizon, draws=draws, seed=seed)
    paths = np.asarray(getattr(futures, "paths", futures), float)
    if paths.shape != (horizon, draws):
        raise TypeError(f"simulate must give (horizon, draws) paths, not the shape {paths.shape}.")
    return paths
