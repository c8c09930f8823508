"""Print the tables of docs/forecast-record.md. It takes about ten minutes of one core.

Usage: python -m scripts.forecast_record FOLDER

FOLDER is the reference data that docs/reference-data.md describes.
"""

import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

import core
from core.evaluation.record import Record
from core.evaluation.scores import diebold_mariano

SERIES = ("PCEPI", "CPIAUCSL")
FIRST, LAST = "1990-01", "2024-09"
SCORES = ["rmse", "relative_rmse", "dm_pvalue", "crps", "coverage90"]
ABROAD = {
    "United Kingdom, CPIH": ("ons_CPIH_L522.csv", None),
    "Germany, CPI": ("destatis_61111-0002.csv", None),
    "Germany, HICP": ("eurostat_sdmx_prc_hicp_minr_excerpt.csv", "Index, 2025=100, Germany"),
    "Hungary, HICP": ("eurostat_sdmx_prc_hicp_minr_excerpt.csv", "Index, 2025=100, Hungary"),
    "Canada, CPI": ("statcan_1810000401-eng.csv", "All-items"),
}


def show(title: str, rows: dict[Any, Any]) -> None:
    print(f"\n{title}\n{pd.DataFrame(rows).T.round(3).to_string()}", flush=True)


def pool_record(folder: Path, id: str | None, request: Any = None, **options: Any) -> Record:
    data = core.prepare(core.DataRequest(id, subject="forecast", **request or {}), folder)
    options = {"models": ["pool"], "start": FIRST, "end": LAST} | options
    return core.evaluate(data.history, **options, **data.companions)


def scores(record: Record) -> pd.Series:
    return record.scores().loc["pool", [*SCORES, "scored"]]


def rmse(errors: pd.Series) -> float:
    return float((errors**2).mean() ** 0.5)


def errors(record: Record, name: str = "pool") -> pd.Series:
    table = record.forecasts(name)
    return table["median"] - table["outcome"]


def unwidened_coverage(record: Record) -> float:
    table, spread = record.forecasts("pool"), record.weights()["spread"]
    missed = (table["outcome"] - table["median"]) * spread + table["median"]
    return float(missed.between(table["q05"], table["q95"])[missed.notna()].mean())


def united_states(folder: Path, id: str) -> None:
    whole = pool_record(folder, id, models=None)
    learned = pool_record(folder, id, pool="learned")
    print(f"\n{id}: every model\n{whole.scores()[SCORES].round(3).to_string()}")
    variants = {
        "no survey": {"survey": False},
        "no core": {"core": False},
        "neither": {"core": False, "survey": False},
    }
    rows = {name: scores(pool_record(folder, id, each)) for name, each in variants.items()}
    rows |= {"learned": scores(learned)}
    rows |= {f"seed {seed}": scores(pool_record(folder, id, seed=seed)) for seed in (1, 2)}
    rows |= {"to 1989": scores(pool_record(folder, id, start=None, end="1989"))}
    show("Variants", rows)
    difference = (errors(whole) ** 2 - errors(learned) ** 2).to_numpy()
    print(f"Against the learned pool: p = {diebold_mariano(difference, 12)[1]:.2f}")
    print(
        "Medians from {:.2f} to {:.2f}".format(
            *whole.forecasts("pool")["median"].agg(["min", "max"])
        )
    )

    by_period = whole.by_period()
    parts = {span: whole.between(*span.split("-")) for span in by_period.index}
    by_period["unwidened"] = [unwidened_coverage(part) for part in parts.values()]
    by_period["learned"] = learned.by_period()["relative_rmse"]
    by_period["learned, 90%"] = learned.by_period()["coverage90"]
    show(f"By period; unwidened in all {unwidened_coverage(whole):.3f}", by_period.T.to_dict())
    horizons = (1, 3, 6, 24, 36, 60, 120)
    show("By horizon", {h: scores(pool_record(folder, id, horizon=h)) for h in horizons})
    rows = {f: scores(pool_record(folder, id, {"frequency": f})) for f in ("quarterly", "annual")}
    show("By frequency", rows)

    published = pool_record(folder, id, {"vintages": True}, start=None)
    revised = pool_record(folder, id, {"core": False}, start=str(published.origins[0]))
    rows = {"vintages": scores(published)}
    same = {name: errors(revised, name)[published.origins] for name in ("pool", "benchmark")}
    ratio = rmse(same["pool"]) / rmse(same["benchmark"])
    show(f"From {published.origins[0]}; revised, without core, at these origins {ratio:.3f}", rows)


def professionals(folder: Path) -> None:
    workbooks = {path.name: path for path in folder.glob("*.xlsx")}
    survey = core.survey_table(workbooks, "cpi", core.load("CPIAUCSL", folder))
    for name, request in {"with": {}, "without": {"survey": False}}.items():
        beside = pool_record(folder, "CPIAUCSL", request).beside_professionals(survey)
        show(f"Beside the professionals, {name} their previous survey", beside.T.to_dict())


def abroad(folder: Path, files: Path) -> None:
    rows = {}
    for name, (file, column) in ABROAD.items():
        for adjust in (False, True):
            request = {"file": files / file, "column": column, "adjust": adjust}
            record = pool_record(folder, None, request, start=None, end=None)
            rows[f"{name}, from {record.origins[0].year}, adjust={adjust}"] = scores(record)
    show("Other countries", rows)


def main(reference: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, data = Path(name), reference / "data"
        for path in (
            *data.glob("series/*"),
            *data.glob("surveys/mean_CPI*"),
            *data.glob("vintages/*.xz"),
        ):
            shutil.copy(path, folder)
        professionals(folder)
        for id in SERIES:
            united_states(folder, id)
        abroad(folder, reference / "files")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
