import os
import time
from datetime import date

import numpy as np
import pandas as pd
import pytest

import core
from core.data.library import Library
from core.data.sources import history
from core.data.staleness import staleness
from core.data.surveys import available_indexes
from core.data.update import update_data
from core.errors import InputError
from core.runtime import work
from dashboard.hosting.schedule import update_regularly
from tests.fred_server import as_csv, monthly_index
from tests.pulling import pulled

PRICES = monthly_index(130, "2016-01")


@pytest.fixture
def library(publishers, tmp_path):
    return Library(tmp_path, publishers=publishers.publishers())


@pytest.fixture
def pull(library, publishers):
    def served_as(values, name="Brazil"):
        publishers.values = values
        return update_data(library, [name]).outcomes[0]

    return served_as


class Watcher(work.Monitor):
    def __init__(self, patience=1000):
        self.fractions, self.patience = [], patience

    def progress(self, stage, fraction):
        self.fractions.append(fraction)

    @property
    def cancelled(self):
        return len(self.fractions) >= self.patience


@pytest.mark.slow
def test_everything_is_the_usual_series_the_survey_and_the_folder(library, publishers, tmp_path):
    update_data(library, ["Japan"])
    (tmp_path / "MINE.csv").write_bytes(as_csv("MINE", PRICES))
    publishers.requests.clear()
    with work.watched_by(watcher := Watcher()):
        update = update_data(library)
    status = {outcome.id: outcome.status for outcome in update.outcomes}
    assert (status["PCEPILFE"], status["CPI_JPN"]) == ("updated", "unchanged")
    assert "MINE" not in status
    # Only FRED has these, and it is out of reach.
    assert {failure.id for failure in update.failures} == {"TB3MS", "FEDFUNDS", "GS10", "OILPRICEX"}
    assert publishers.asked().count("bea") == 2
    headlines, components = (len(range(first, date.today().year + 1, 10)) for first in (2017, 2020))
    assert publishers.asked().count("bls") == headlines + 5 * components
    assert available_indexes(library.workbooks()) == ("gdp", "cpi", "pce")
    assert watcher.fractions == sorted(watcher.fractions)
    assert (len(watcher.fractions), watcher.fractions[-1]) == (len(status) + 1, 1)


def test_it_can_be_cancelled(library, tmp_path):
    with work.watched_by(Watcher(patience=1)), pytest.raises(work.Cancelled):
        update_data(library, ["Brazil", "Japan"])
    assert [path.name for path in tmp_path.glob("*.csv")] == ["CPI_BRA.csv"]


def test_it_says_what_is_new_and_what_was_revised(pull):
    pull(PRICES[:-2])
    revised = PRICES.copy()
    revised["2026-08-01"] += 0.001
    assert pull(revised).sentence == "New: September 2026 and October 2026. Revised: August 2026."
    assert pull(revised).sentence == "Nothing new; it runs to October 2026."


def test_a_shorter_rebased_download_keeps_the_history(pull, library):
    pull(PRICES[:-1])
    for _ in range(2):
        outcome = pull(PRICES["2024":] * 0.8)
        series = library.load("Brazil")
        np.testing.assert_allclose(series.values, PRICES * 0.8, rtol=1e-11)
        assert outcome.saved.change.revised == ()
        assert "before January 2024 come from an earlier copy" in series.notes[0]
    assert len(pulled(library, "Brazil").values) == len(PRICES)


@pytest.mark.parametrize("seed", range(5))
def test_joining_keeps_each_copys_rates_of_change(seed):
    random = np.random.default_rng(seed)
    first, last = sorted(random.choice(np.arange(2, 100), 2, replace=False))
    old = monthly_index(last + 1, seed=seed).to_period("M")
    new = monthly_index(100, seed=seed + 9).to_period("M")[first:] * random.uniform(0.1, 10)
    values, _ = history.joined("X", new, old, is_index=True)
    expected = [*np.diff(np.log(old[: first + 1])), *np.diff(np.log(new))]
    np.testing.assert_allclose(np.diff(np.log(values)), expected, atol=1e-12)
    rates, _ = history.joined("X", new, old, is_index=False)
    assert rates.tolist() == [*old[:first], *new]


@pytest.mark.parametrize(
    ("values", "words"), [(PRICES[:50], "runs to April 2024"), (PRICES[110:], "cannot be linked")]
)
def test_a_download_that_would_lose_data_is_refused(pull, library, values, words):
    pull(PRICES[:100])
    assert words in pull(values).error
    assert len(library.load("Brazil").values) == 100


def test_a_damaged_file_is_kept_aside(pull, tmp_path):
    (tmp_path / "CPI_BRA.csv").write_text("my notes")
    assert "CPI_BRA.csv.damaged" in pull(PRICES).sentence
    assert (tmp_path / "CPI_BRA.csv.damaged").read_text() == "my notes"


def test_an_unreadable_folder_is_reported(library, publishers, monkeypatch):
    def denied(_):
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", denied)
        assert "cannot be read (Permission denied)" in library.folder_problem()
        assert library.load("PCEPI").notes == (library.folder_problem(),)
        assert (library.default_id(), library.opening_problem) == (
            "PCEPI",
            library.folder_problem(),
        )
        for action in (lambda: update_data(library), lambda: library.load("X", download=False)):
            with pytest.raises(InputError, match="cannot be read"):
                action()
    assert publishers.requests == []
    assert library.load("PCEPI").notes == ()


def test_a_schedule_updates_at_once_and_again_but_not_after_a_restart(library, monkeypatch):
    updates = []

    def update(library):
        updates.append(update_data(library, ["PCEPI"]))
        return updates[-1]

    monkeypatch.setattr("dashboard.hosting.schedule.update_data", update)
    stop = update_regularly(library, 0.3 / 3600)
    deadline = time.monotonic() + 30
    while len(updates) < 2 and time.monotonic() < deadline:
        time.sleep(0.01)
    stop.set()
    assert [each.summary for each in updates[:2]] == ["1 updated.", "1 unchanged."]
    count = len(updates)
    stop = update_regularly(library, 24)
    time.sleep(0.2)
    stop.set()
    assert len(updates) == count


def ending(id, last, **facts):
    index = pd.period_range(end=pd.Period(last), periods=3)
    return core.PriceSeries(id, id, pd.Series([1.0, 2.0, 3.0], index), **facts)


@pytest.mark.parametrize(
    ("id", "last", "fresh", "stale"),
    [
        ("CPIAUCSL", "2026-08", "2026-10-25", "2026-11-01"),
        ("PCEPI", "2026-08", "2026-11-10", "2026-11-16"),
        ("GDPDEF", "2026Q2", "2026-11-10", "2026-11-16"),
        ("CPI_BRA", "2026-08", "2026-12-20", "2027-01-05"),
        ("mine", "2025", "2027-06-01", "2027-09-01"),
    ],
)
def test_data_is_stale_once_the_next_release_is_overdue(id, last, fresh, stale):
    assert staleness(ending(id, last), date.fromisoformat(fresh)) is None
    assert "usually out by now" in staleness(ending(id, last), date.fromisoformat(stale))


def test_an_ended_series_says_so_and_a_vintage_does_not():
    today = date(2026, 12, 21)
    assert "use CPI_GBR" in staleness(ending("GBRCPIALLMINMEI", "2025-03"), today)
    assert "does not describe the present" in staleness(ending("mine", "2019-03"), today)
    table = b"date,P_20200415\n2020-01,100\n2020-02,101\n2020-03,102\n"
    assert staleness(core.read_vintages(table).as_of("2020-05"), today) is None


@pytest.mark.parametrize("subject", ["inflation", "real-rate"])
@pytest.mark.parametrize(("end", "warned"), [(None, True), ("2030", True), ("2015", False)])
def test_a_sample_is_stale_unless_an_earlier_end_was_chosen(subject, end, warned):
    series = core.PriceSeries("mine", "Mine", monthly_index().to_period("M"))
    data = core.prepare(core.DataRequest(series=series, subject=subject, end=end))
    assert any("ends in December 2019" in caution for caution in data.cautions) == warned
