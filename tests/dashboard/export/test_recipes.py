"""Exports of views whose data is not simply a bundled series. Each page's own tests do the rest."""

import shutil

import numpy as np
import pandas as pd
import pytest

import core
from core.data.library import Library
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.pages.data.reading import understand
from tests.dashboard.asking import BACKEND, asking
from tests.dashboard.reproducing import assert_exports_reproduce

pytestmark = pytest.mark.slow

FEW = {"particles": "200"}


def uploaded(path, holds="series", **corrections):
    choices = dict.fromkeys(["column", "units", "date_order", "decimal", "encoding"], "")
    files = [{"name": path.name, "text": path.read_text()}]
    offer = understand(files, holds, choices | corrections, BACKEND.library).offer()
    return offer["id"], Ask(BACKEND, "test", {offer["id"]: offer["snapshot"]}, patient=True)


@pytest.mark.parametrize("page", ["real-rate", "regimes"])
@pytest.mark.parametrize("bills", ["", "bundled"])
def test_the_command_keeps_the_pages_bill_rate(page, bills, shared):
    ask = asking(Backend(Library(shared / "data/series", offline=True)))
    subject = {"subject": "real-rate"} if page == "regimes" else {}
    [reply] = assert_exports_reproduce(page, ask, bills=bills, **subject)
    if bills:
        assert reply["loglik"] == pytest.approx(-423.086 if subject else -464.441, abs=5e-4)
    assert reply["nobs"] == (203 if bills else 317)


@pytest.mark.parametrize(
    ("page", "units", "settings"),
    [
        ("learning", "change", {}),
        ("real-rate", "change", {}),
        ("real-rate", "rate", {"bills": "bundled"}),
    ],
)
def test_the_command_reads_an_upload_as_its_owner_did(page, units, settings, tmp_path):
    changes = np.random.default_rng(0).normal(0.3, 0.2, (120, 2)).round(2)
    days = pd.date_range("1995-01", periods=120, freq="MS").strftime("%d/%m/%Y")
    path = tmp_path / "simulated.csv"
    pd.DataFrame(changes, days, ["one", "--it's two"]).to_csv(path, index_label="date")
    id, ask = uploaded(path, column="--it's two", units=units, date_order="day-first")
    assert assert_exports_reproduce(page, ask, path, series=id, **settings)


def test_an_uploaded_table_of_forecasts(tmp_path):
    path = tmp_path / "simulated.csv"
    core.simulated_economy(quarters=40)[0].to_csv(path, index_label="date")
    id, ask = uploaded(path, "surveys")
    assert assert_exports_reproduce("surveys", ask, path, table=id, runs=2, **FEW)


def test_the_survey_in_the_data_folder(shared, tmp_path):
    shutil.copy(shared / "data/surveys/mean_CPI_level.xlsx", tmp_path)
    ask = asking(Backend(Library(tmp_path, offline=True)))
    assert assert_exports_reproduce("surveys", ask, table="cpi", last=1990, runs=2, **FEW)


def test_overlays_and_a_pinned_run(shared):
    ask = asking(Backend(Library(shared / "data/series", offline=True)))
    pinned = "series=CPILFESL&order=2&start=2010&seed=4"
    assert_exports_reproduce(
        "explore", ask, start=2010, compare="EXPINF1YR,T5YIFR", pinned=pinned, **FEW
    )
