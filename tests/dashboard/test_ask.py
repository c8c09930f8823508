import threading
import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import core
from core.data.library import Library
from core.runtime import work
from core.runtime.cache_keys import key_of
from core.runtime.jobs import JobQueue
from dashboard.framework.ask import Ask, NotYet
from dashboard.framework.backend import Backend
from dashboard.inputs import snapshots
from tests.processes import wait_until

RELEASE = threading.Event()


def slow_sum(*numbers):
    work.publish("half way")
    RELEASE.wait(30)
    return sum(numbers)


def silent_wait():
    return RELEASE.wait(30)


@pytest.fixture
def backend():
    RELEASE.clear()
    yield Backend(Library(offline=True))
    RELEASE.set()


def test_long_work_gives_partial_results_and_then_the_final_one(backend):
    while (first := (ask := Ask(backend)).in_background(slow_sum, 1, 2)) is None:
        time.sleep(0.01)
    assert (first, len(ask.pending)) == ("half way", 1)
    RELEASE.set()
    ask = Ask(backend, patient=True)
    assert (ask.long(slow_sum, 1, 2), ask.pending) == (3, [])


def test_a_job_stops_when_its_panel_asks_for_something_else(backend):
    with pytest.raises(NotYet):
        Ask(backend, "panel").long(silent_wait)
    Ask(backend, "another panel").close()
    assert backend.jobs.running == 1
    Ask(backend, "panel").close()
    assert backend.jobs.running == 0


def test_looking_ahead_takes_finished_work_but_starts_and_stops_none(backend):
    with pytest.raises(NotYet):
        Ask(backend, "panel").long(silent_wait)
    ahead = Ask(backend, "panel", ahead=True)
    assert ahead.in_background(slow_sum, 1, 2) is None
    ahead.close()
    assert (backend.jobs.running, len(ahead.pending)) == (1, 1)
    RELEASE.set()
    Ask(backend, patient=True).long(slow_sum, 1, 2)
    assert Ask(backend, ahead=True).long(slow_sum, 1, 2) == 3


def test_keys_tell_apart_whatever_changes_an_answer():
    y = core.load("CPIAUCSL").inflation()
    nudged, noted = y.copy(), y.copy()
    nudged.iloc[500] += 1e-12
    noted.attrs = {"notes": ("different",)}
    fit = core.AdaptiveLeastSquares(1).fit
    calls = [(fit, each) for each in (y, nudged, noted, y.rename("other"), y.shift(1, freq="M"))]
    calls += [(core.AdaptiveLeastSquares(2).fit, y), (("a", "b"), "c"), ("a", ("b", "c"))]
    assert len({key_of(call, {}) for call in calls}) == len(calls)
    assert key_of((core.AdaptiveLeastSquares(1).fit, y.copy()), {}) == key_of(calls[0], {})


def test_a_lambda_cannot_be_a_key():
    with pytest.raises(TypeError):
        key_of(lambda: 1, {})


def test_snapshots_keep_every_bit():
    series = core.load("CPIAUCSL")
    again = snapshots.decode(snapshots.encode(series))
    pd.testing.assert_series_equal(again.values, series.values, check_names=False, check_exact=True)
    assert (again.id, again.source, again.units) == (series.id, series.source, series.units)
    index = pd.period_range("2000Q1", periods=2, freq="Q")
    table = pd.DataFrame({"a": [1 / 3, np.nan], "b": [2.0, 3.0]}, index)
    pd.testing.assert_frame_equal(snapshots.decode(snapshots.encode(table)), table)


def test_a_version_1_snapshot_opens():
    saved = {"version": 1, "frequency": "quarterly", "start": "2020Q4", "values": [1, None, 3]}
    assert snapshots.decode(saved).values.dropna().to_dict() == {
        pd.Period("2020Q4"): 1,
        pd.Period("2021Q2"): 3,
    }


@pytest.mark.parametrize(
    ("damage", "cause"),
    [({"version": 2}, "newer"), ({"values": ["x"]}, "values"), ({"frequency": 3}, "frequency")],
)
def test_a_damaged_snapshot_is_refused_with_its_cause(damage, cause):
    with pytest.raises(core.InputError, match=cause):
        snapshots.decode(snapshots.encode(core.load("CPIAUCSL")) | damage)


RUNS = []


def bulky(number):
    RUNS.append(number)
    return SimpleNamespace(path=2 * number, clouds=np.zeros(100_000))


def test_a_part_outlives_its_result_in_the_cache():
    backend = Backend(Library(offline=True), JobQueue(memory=1_500_000))
    RUNS.clear()
    for _ in range(2):
        parts = [
            Ask(backend, patient=True).attribute_in_background("path", bulky, n) for n in range(3)
        ]
        assert parts == [0, 2, 4]
    assert RUNS == [0, 1, 2]


def bulky_and_slow(number):
    time.sleep(0.05)
    return bulky(number)


def test_results_that_do_not_fit_in_memory_together_do_not_evict_each_other():
    backend = Backend(Library(offline=True), JobQueue(memory=1_500_000))
    RUNS.clear()

    def all_three():
        ask = Ask(backend)
        found = []
        for number in range(3):
            found.append(ask.in_background(bulky_and_slow, number))
            if found[-1] is None:
                break
        ask.close()
        return not ask.pending

    wait_until(all_three, 30)
    assert RUNS == [0, 1, 2]
    assert backend.jobs.finished(key_of((bulky_and_slow, (0,), []), {})) is None


def test_a_part_of_an_unfinished_result_is_not_kept(backend):
    while Ask(backend).in_background(slow_sum, 3, 4) is None:
        time.sleep(0.01)
    assert Ask(backend).attribute_in_background("__class__", slow_sum, 3, 4) is None
    RELEASE.set()
    assert Ask(backend, patient=True).attribute_in_background("__class__", slow_sum, 3, 4) is int
