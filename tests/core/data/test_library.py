import json
import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import core
from core.data import catalogue
from core.data import library as module
from core.data.library import Library
from core.data.recessions import RECESSIONS
from core.errors import InputError
from tests.fred_server import KEY, UNREGISTERED_KEY, as_csv, monthly_index
from tests.pulling import pulled

OLD, NEW = monthly_index(40), monthly_index(43, seed=1)


@pytest.fixture
def make(fred, tmp_path):
    for id in ("PCEPI", "PCEPILFE", "CPIAUCSL"):
        fred.add(id, NEW)
    return lambda **options: Library(tmp_path, fred=fred.adapter(), **options)


@pytest.fixture
def put(tmp_path):
    return lambda id, values=OLD: (tmp_path / f"{id}.csv").write_bytes(as_csv(id, values))


@pytest.fixture
def wait(monkeypatch):
    def hours_later(hours):
        then = time.time() + 3600 * hours
        monkeypatch.setattr(module.time, "time", lambda: then)

    return hours_later


def holds(series, values):
    return np.array_equal(series.values, values)


def where(library, id):
    return next(item.where for item in library.listing() if item.id == id)


def test_the_folder_wins_over_the_bundle_and_changes_are_noticed(make, put, tmp_path):
    library = make()
    bundled = library.load("CPIAUCSL")
    assert "bundled copy of 20" in bundled.source
    put("CPIAUCSL")
    first = library.load(" cpiaucsl ")
    assert holds(first, OLD)
    assert "CPIAUCSL.csv in the data folder, dated 20" in first.source
    assert library.load("CPIAUCSL") is first
    put("CPIAUCSL", NEW)
    assert holds(library.load("CPIAUCSL"), NEW)
    (tmp_path / "CPIAUCSL.csv").unlink()
    assert library.load("CPIAUCSL") is bundled


def test_an_older_file_says_that_it_hides_the_bundle(make, put):
    put("PCEPI")
    (note,) = make().load("PCEPI").notes
    assert "ends in April 2003, but the bundled copy runs to July 2026" in note
    put("PCEPI", monthly_index(319))
    assert make().load("PCEPI").notes == ()


def test_without_a_key_nothing_is_requested_until_asked(make, fred, tmp_path, wait):
    library = make()
    assert library.default_id() == "PCEPI"
    assert (where(library, "PCEPILFE"), library.is_local("PCEPILFE")) == ("not local", False)
    with pytest.raises(InputError, match="data pull PCEPILFE"):
        library.load("PCEPILFE", download=False)
    assert fred.requests == []
    series = library.load("PCEPILFE")
    assert holds(series, NEW)
    assert "CSV download, retrieved 20" in series.source
    wait(100)
    assert (library.default_id(), where(library, "PCEPILFE")) == ("PCEPI", "downloaded")
    assert library.load("PCEPILFE") is series
    assert len(fred.requests) == 1
    assert os.listdir(tmp_path) == []


def test_offline_never_requests(make, fred):
    library = make(offline=True, api_key=KEY)
    assert library.default_id() == "PCEPI"
    for action in (library.load, library.pull):
        with pytest.raises(InputError, match=r"offline|with a network"):
            action("PCEPILFE", api_key=KEY)
    assert fred.requests == []


def test_with_a_key_it_opens_on_current_pce_and_refreshes_it(make, put, fred, wait):
    put("PCEPI")
    library = make(api_key=KEY)
    assert library.default_id() == library.default_id() == "PCEPI"
    assert holds(library.load("PCEPI"), NEW)
    assert len(fred.requests) == 2
    fred.add("PCEPI", NEW * 2)
    wait(13)
    assert holds(library.load("PCEPI"), NEW * 2)


def test_a_failed_refresh_keeps_the_data_says_so_and_pauses(make, put, fred, wait):
    put("PCEPI")
    library = make(api_key=KEY)
    fred.fail("502")
    for _ in range(2):
        assert library.default_id() == library.default_id() == "PCEPI"
        wait(1)
    assert len(fred.requests) == 6
    series = library.load("PCEPI")
    assert holds(series, OLD)
    assert sum("last good data" in note and "502" in note for note in series.notes) == 1
    fred.recover()
    library.default_id()
    assert not any("last good data" in note for note in library.load("PCEPI").notes)


def test_it_opens_on_the_bundled_pce_when_the_key_is_refused(make, fred):
    library = make(api_key=UNREGISTERED_KEY)
    assert library.default_id() == library.default_id() == "PCEPI"
    assert "does not accept this API key" in library.load("PCEPI").notes[-1]
    assert len(fred.requests) == 1


def test_update_replaces_the_bundle_unless_it_fails(make, fred):
    library = make()
    updated = pulled(library, "CPIAUCSL")
    assert holds(updated, NEW)
    fred.fail("html")
    with pytest.raises(InputError, match="web page"):
        pulled(library, "CPIAUCSL")
    assert library.load("CPIAUCSL") is updated


def test_a_typed_key_serves_one_call_and_is_kept_nowhere(make, fred, tmp_path):
    library = make()
    with pytest.raises(InputError):
        library.load("PCEPILFE", api_key=UNREGISTERED_KEY)
    series = library.load("PCEPILFE", api_key=f" {KEY}\n")
    library.pull("PCEPI", api_key=KEY)
    pulled(library, "PCEPI")
    assert "api_key" not in fred.requests[-1][1]
    saved = "".join(path.read_text() for path in tmp_path.iterdir())
    assert KEY not in repr(vars(library)) + repr(vars(library.publishers)) + repr(series) + saved


def test_simultaneous_calls_share_a_request_but_not_a_bad_key(make, fred):
    library = make()
    fred.gate.clear()
    with ThreadPoolExecutor(5) as pool:
        bad = pool.submit(library.load, "PCEPILFE", api_key=UNREGISTERED_KEY)
        good = [pool.submit(library.load, "PCEPILFE") for _ in range(4)]
        while len(fred.requests) < 2 or not all(future.running() for future in good):
            time.sleep(0.01)
        fred.gate.set()
    assert bad.exception().field == "api_key"
    assert len({id(future.result()) for future in good}) == 1
    assert len(fred.requests) == 2


def test_the_memory_cache_is_bounded(make, fred, monkeypatch):
    monkeypatch.setattr(module, "MOST_CACHED", 1)
    library = make()
    library.load("PCEPILFE")
    pulled(library, "CPIAUCSL")
    assert not library.is_local("PCEPILFE")


def test_pull_saves_for_use_offline_with_provenance(make, tmp_path, put):
    assert make().pull("pcepi").path.read_bytes() == as_csv("PCEPI", NEW)
    assert json.loads((tmp_path / "PCEPI.source.json").read_text())["format"] == 1
    offline = make(offline=True)
    assert offline.default_id() == "PCEPI"
    assert "retrieved 20" in offline.load("PCEPI").source
    put("PCEPI")
    assert "retrieved" not in offline.load("PCEPI").source


@pytest.mark.parametrize("record", ["", "[]", "{}", '{"format": 2, "sha256": ""}'])
def test_a_damaged_record_costs_only_the_provenance(make, put, tmp_path, record):
    put("PCEPI")
    (tmp_path / "PCEPI.source.json").write_text(record)
    assert holds(make().load("PCEPI"), OLD)


@pytest.mark.parametrize("failure", ["download", "content", "disk"])
def test_a_failed_pull_leaves_the_folder_as_it_was(make, fred, tmp_path, monkeypatch, failure):
    def full(_):
        raise OSError(28, "No space left on device")

    make().pull("PCEPI")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    fred.add("PCEPI", OLD * (np.nan if failure == "content" else 1))
    if failure == "download":
        fred.fail("cut")
    elif failure == "disk":
        monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError):
        make().pull("PCEPI")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_vintages_are_kept_apart_and_can_be_saved(make, fred):
    fred.add("PCEPI", OLD, released="2010-01-01")
    library = make(api_key=KEY)
    assert holds(library.load("PCEPI", as_of="2012-03-04"), OLD)
    assert holds(pulled(library, "PCEPI"), NEW)
    library.pull("PCEPI", as_of="2012-03-04")
    saved = make(offline=True).load("PCEPI", as_of="2012-03-04")
    assert holds(saved, OLD)
    assert "as known on 2012-03-04" in saved.source


def test_a_damaged_file_breaks_only_itself(make, put, tmp_path):
    (tmp_path / "PCEPI.csv").write_bytes(bytes(range(256)))
    put("Mine")
    library = make()
    with pytest.raises(InputError, match=r"'PCEPI\.csv' cannot be used"):
        library.load("PCEPI")
    assert library.default_id() == "CPIAUCSL"
    assert holds(library.load("mine"), OLD)
    ids = [item.id for item in library.listing()]
    assert (ids[:3], ids[-1]) == (["PCEPI", "PCEPILFE", "CPIAUCSL"], "MINE")


def test_an_id_is_never_a_path(tmp_path, put):
    put("OUTSIDE")
    (tmp_path / "inner").mkdir()
    for id in ("../OUTSIDE", str(tmp_path / "OUTSIDE")):
        with pytest.raises(InputError, match="unknown"):
            Library(tmp_path / "inner", offline=True).load(id)


@pytest.mark.parametrize(
    ("stated", "units", "last"),
    [
        ("Index 1982-1984=100", "index", 2.0),
        ("Percent", "rate", 2.0),
        ("Percent Change at Annual Rate", "rate", 2.0),
        ("Growth rate previous period", "rate", 1200 * np.log(1.02)),
    ],
)
def test_units_come_from_freds_metadata_and_survive_saving(make, fred, stated, units, last):
    fred.add("OTHER", OLD * 0 + np.linspace(3, 2, 40), title="Some series", units=stated)
    downloaded = make(api_key=KEY).load("OTHER")
    make(api_key=KEY).pull("OTHER")
    for series in (downloaded, make(offline=True).load("OTHER")):
        assert (series.title, series.units) == ("Some series", units)
        assert series.values.iloc[-1] == pytest.approx(last)


def test_without_metadata_the_judgement_is_named_and_can_be_overruled(make, fred):
    fred.add("OTHER", OLD)
    library = make()
    assert "read as a price index" in library.load("OTHER").notes[-1]
    overruled = library.load("OTHER", units="rate")
    assert overruled.units == "rate"
    assert library.load("OTHER", units="rate") is overruled


def test_daily_breakevens_become_monthly_means(make, fred):
    days = pd.bdate_range("2020-01-01", "2020-06-30")
    daily = pd.Series(np.random.default_rng(0).normal(2, 0.1, len(days)), days).round(2)
    daily.iloc[[0, 13]] = np.nan
    fred.add("T5YIFR", daily)
    series = make().load("T5YIFR")
    assert (series.frequency, series.units) == ("monthly", "rate")
    np.testing.assert_allclose(series.values, daily.resample("MS").mean())


def test_core_load_is_local_and_honours_the_variable(put, tmp_path, monkeypatch):
    put("PCEPILFE")
    with pytest.raises(InputError, match="neither bundled nor in the data folder"):
        core.load("PCEPILFE")
    assert holds(core.load("PCEPILFE", tmp_path), OLD)
    monkeypatch.setenv("INFLATION_LAB_DATA_DIR", str(tmp_path))
    assert holds(core.load("PCEPILFE"), OLD)


def test_every_reference_file_reads_as_pandas_reads_it(shared):
    folder = shared / "data" / "series"
    for path in folder.glob("*.csv"):
        series = core.load(path.stem, folder)
        expected = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0]
        expected = expected.groupby(expected.index.to_period(series.values.index.freq)).mean()
        np.testing.assert_allclose(series.values.dropna(), expected.dropna(), rtol=1e-12)


def test_the_preset_reproduces_mccullochs_first_order_fit(shared):
    preset = catalogue.MCCULLOCH
    folder = shared.folder("data/vintages", "PCEPI_2023-12-22.csv")
    series = Library(folder, offline=True).load(preset.id, as_of=preset.as_of)
    fit = core.AdaptiveLeastSquares().fit(series.inflation(), start=preset.start, end=preset.end)
    assert (fit.nobs, round(fit.long_run, 2)) == (774, 3.29)  # McCulloch (2024), Table 1


def test_recessions_alternate_and_last_as_long_as_the_nber_says():
    months = pd.PeriodIndex([month for pair in RECESSIONS for month in pair], freq="M").asi8
    assert (np.diff(months) > 0).all()
    # The NBER's table of contractions, in months from peak to trough.
    published = [23, 7, 18, 14, 13, 43, 13, 8, 11, 10, 8, 10, 11, 16, 6, 16, 8, 8, 18, 2]
    assert list(np.diff(months)[::2]) == published


def test_files_may_be_sorted_into_subfolders_and_the_folders_own_win(tmp_path):
    def write(path, value):
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text(f"observation_date,MICH\n2020-01-01,3\n2020-02-01,{value}\n")

    library = Library(tmp_path, offline=True)
    write("backup/MICH.csv", 1)
    assert not library.is_local("MICH")
    write("series/MICH.csv", 2)
    write("surveys/book.xlsx", 0)
    assert library.load("MICH").values.iloc[-1] == 2
    assert list(library.workbooks()) == ["book.xlsx"]
    write("MICH.csv", 4)
    assert library.load("MICH").values.iloc[-1] == 4
