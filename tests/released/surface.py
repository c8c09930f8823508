"""The public surface of `core` and of the command line, as plain data.

To record a release: `python -m tests.released.surface > tests/released/COMMIT/surface.json`.
Objects are named by how a user gets them, since the modules that hold their classes may move.
"""

import inspect
import json

import click
import numpy as np
import pandas as pd

import core
from dashboard.cli import root
from tests.forecasters import vintage_table


def public_objects():
    """One of each kind of object that a public function or method returns."""
    prices = core.load("CPIAUCSL")
    y = prices.inflation("quarterly").loc["2000":"2019"]
    few = {"particles": 200}
    als, muc = core.AdaptiveLeastSquares().fit(y), core.MartingaleUC(**few).fit(y)
    economy = core.simulated_economy(quarters=40)[0]
    sticky = core.StickyInformation(runs=2, **few)
    real = core.ex_post_real_rate(prices, core.bundled_bill_rate())["real_rate"]
    table = core.read_table(b"date,prices\n2020-01,100\n2020-02,101\n2020-03,102\n")

    def level(variance):
        return core.StateSpace(
            transition=1, state_covariance=variance, loading=1, noise_covariance=2, diffuse=True
        )

    def same(state, period):
        return state

    def close(a, b=0.0):
        return -0.5 * (a - b) ** 2 - 0.5 * np.log(2 * np.pi)

    one = dict.fromkeys(["state_covariance", "noise_covariance", "initial_covariance"], 1.0)
    return {
        "PriceSeries": prices,
        "InputError": core.InputError("A message."),
        "Table": table,
        "Column": table.columns[0],
        "Vintages": core.read_vintages(vintage_table(prices.values[:24], "1948-10").encode()),
        "AlsResult": als,
        "Sample": als.sample,
        "Futures": als.simulate(2, draws=10),
        "Diagnostics": als.diagnostics(),
        "ChiSquareTest": als.global_test(),
        "SimulatedTest": als.test_fixed(19),
        "MucResult": muc,
        "Posterior": muc.sample_posterior(chains=2, draws=50),
        "UcsvResult": core.StockWatsonUC(**few).fit(y),
        "AlsSvResult": core.AdaptiveLeastSquaresSV(nsr=10, **few).fit(y),
        "LearningResult": core.Learning().fit(y),
        "RobustLevelResult": core.RobustLevel(dof=5, nsr=3, scale=1).fit(y),
        "RegimesResult": core.MarkovSwitching(2, starts=2).fit(y),
        "RealRateResult": core.RealRate().fit(real),
        "StickyResult": sticky.fit(economy),
        "VariantComparison": sticky.compare_variants(economy),
        "SteadyState": core.ConstantStickiness().steady_state(),
        "Conditions": core.ConstantStickiness().conditions(),
        "StateSpace": level(1),
        "Moments": level(1).filter(y),
        "StateSpaceFit": core.fit_state_space(level, y, {"variance": 1}),
        "ExtendedFilterResult": core.extended_kalman_filter(
            y, transition=same, observation=same, initial_mean=0.0, **one
        ),
        "GridFilterResult": core.grid_filter(
            y, np.linspace(-15, 15, 91), initial=close, transition=close, observation=close
        ),
        "Record": core.evaluate(y, models=["als"], start="2018"),
        "Outlook": core.outlook(y, models=["als"]),
    }


def arguments_of(function):
    """[name, kind, default] for each; the default is None where the argument is required."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # Built into Python.
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in parameters
        if each.name != "self"
    ]


def members_of(thing):
    """Each name without an underscore: a method's arguments, or None for an attribute."""
    found = {}
    for name in dir(thing):
        if not name.startswith("_"):
            member = inspect.getattr_static(thing, name)
            is_method = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
            found[name] = arguments_of(getattr(thing, name)) if is_method else None
    return found


def flags_of(command, path="inflation-lab"):
    found = {path: sorted(flag for p in command.params for flag in (*p.opts, *p.secondary_opts))}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= flags_of(command.get_command(context, name), f"{path} {name}")
    return found


def keys_of(value, path=""):
    """Every key of a JSON value as a path. A list stands for its first item."""
    if isinstance(value, list | tuple):
        return keys_of(value[0], path) if value else []
    if not isinstance(value, dict):
        return []
    paths = {f"{path}/{key}": item for key, item in value.items()}
    return [each for path, item in paths.items() for each in (path, *keys_of(item, path))]


def surface():
    named = {name: getattr(core, name) for name in core.__all__}
    classes = {f"core.{name}": each for name, each in named.items() if inspect.isclass(each)}
    objects = public_objects()
    with_json = {name: each for name, each in objects.items() if hasattr(each, "to_dict")}
    return {
        "calls": {name: arguments_of(each) for name, each in named.items()},
        "members": {name: members_of(each) for name, each in (classes | objects).items()},
        "keys": {
            name: keys_of(each.to_dict())
            for name, each in with_json.items()
            if not isinstance(each, pd.DataFrame)
        },
        "flags": flags_of(root),
    }


if __name__ == "__main__":
    parts = (
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(item)}" for name, item in items.items())
        + "\n}"
        for part, items in surface().items()
    )
    print("{" + ",\n".join(parts) + "}")
