"""With a disk cache, new and revised data repeat only the passes that they can change."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import core
from core.evaluation import passes
from core.runtime import keeping
from core.runtime.disk_cache import DiskCache


@pytest.fixture
def ran(monkeypatch):
    """The passes that are computed."""
    tasks, run = [], passes.run_pass
    monkeypatch.setattr(passes, "run_pass", lambda *a: tasks.append(a[2]) or run(*a))
    return tasks


@pytest.fixture
def extend(tmp_path, ran):
    """Checks a kept record against a fresh one; gives the last origins of the passes it ran."""
    disk = DiskCache(tmp_path, 2**26, "")

    def checked(y, **options):
        fresh = core.evaluate(y, models=["pool", "als"], **options)
        ran.clear()
        with keeping.kept_in(disk, lambda: "public"):
            record = core.evaluate(y, models=["pool", "als"], **options)
        for field in dataclasses.fields(record):
            np.testing.assert_array_equal(getattr(record, field.name), getattr(fresh, field.name))
        return sorted({str(task.origins[-1]) for task in ran})

    return checked


def rates(id, end, frequency="quarterly", start="2006"):
    return core.load(id).inflation(frequency, end=end).loc[start:]


@pytest.mark.parametrize("id", ["CPIAUCSL", "CPIAUCNS"])
def test_a_new_period_repeats_the_last_passes_and_a_revision_those_since(extend, id):
    def until(end):
        return {"y": rates(id, end), "core": rates("CPILFESL", end)}

    assert len(extend(**until("2021Q2"))) > 9
    assert extend(**until("2021Q2")) == []
    new = until("2021Q3")
    assert extend(**new) == ["2021Q3"]
    new["y"].loc[pd.Period("2020Q1")] += 1e-9
    assert extend(**new) == ["2020Q4", "2021Q3"]
    # Only the pool sees core, and its passes are five years long.
    new["core"].loc[pd.Period("2018Q1")] += 0.1
    assert extend(**new) == ["2019Q4", "2021Q3"]


@pytest.mark.slow
def test_a_gap_that_is_bridged_later_leaves_the_earlier_passes(extend):
    extend(rates("CPIAUCSL", "2025-09", "monthly", "2018"))
    assert extend(rates("CPIAUCSL", "2025-12", "monthly", "2018")) == ["2025-12"]


def test_another_seed_repeats_only_the_member_that_draws(extend, ran):
    y = rates("CPIAUCSL", "2013Q4")
    extend(y)
    extend(y, seed=1)
    assert not any(isinstance(task.model, core.TrendGap) for task in ran)
    made = core.forecast(y)
    ran.clear()
    assert made.mc_error["next_year"] > 0
    assert [isinstance(task.model, core.TrendGap) for task in ran].count(True) == 1
    assert len(ran) == 9
