import numpy as np
import pytest

import core
from core.data.real_rate import ex_post_real_rate
from core.models.registry import MODELS
from core.result import digits_within
from tests.command_line import answer, output, refusal
from tests.fred_server import as_csv, monthly_index
from tests.tables import delimited, prices

# The public interface: later releases may add keys, but never drop one.
KEYS = {"model", "frequency", "start", "end", "nobs", "loglik", "params", "long_run", "notes"}
PARAMS = {
    "als": {"nsr", "sigma2"},
    "real-rate": {"mean", "phi", "sigma_v", "sigma_w"},
    "regimes": {"means", "variances", "transition"},
}
SHORT = "--series CPIAUCSL --frequency quarterly --start 1985 --end 2004"


@pytest.fixture
def saved(tmp_path):
    def save(values, name="prices"):
        path = tmp_path / f"{name}.csv"
        path.write_bytes(as_csv("prices", values))
        return path

    return save


@pytest.mark.parametrize("name", sorted(set(MODELS) - {"sticky", "sectors"}))
def test_every_model_answers_the_same_questions(name):
    few = "--particles 200" if hasattr(MODELS[name].model, "particles") else ""
    facts = answer("fit", name, SHORT, few, "--seed 3")
    assert facts.keys() >= KEYS
    assert facts["forecast"].keys() >= {"next", "year_average", "year_ahead"}
    assert facts["params"].keys() >= PARAMS.get(name, set())
    assert (facts["model"], facts["start"], facts["end"]) == (name, "1985Q1", "2004Q4")
    digits = digits_within((facts["mc_error"] or {}).get("long_run"), 2)
    assert f"{facts['long_run']:.{digits}f}%" in output("fit", name, SHORT, few, "--seed 3")


@pytest.mark.parametrize("name", MODELS)
def test_every_model_is_public_and_has_help(name):
    assert getattr(core, MODELS[name].model.__name__) is MODELS[name].model
    text = output("fit", name, "--help")
    assert text.isascii()
    assert all(flag in text for flag in ("--seed", "--json", "--offline", "--data-dir"))


def test_the_numbers_are_those_of_core():
    facts = answer("fit als --order 2 --nsr 20", SHORT)
    y = core.load("CPIAUCSL").inflation("quarterly")
    expected = core.AdaptiveLeastSquares(2, 20.0).fit(y, start=1985, end=2004).to_dict()
    assert facts == expected | {"source": core.load("CPIAUCSL").source}
    assert facts["tests"].keys() >= {"lr_fixed", "jarque_bera", "g", "g_dof"}


def test_infinity_is_null():
    assert answer("fit als --nsr inf", SHORT)["params"]["nsr"] is None


def test_a_posterior_has_quantiles_for_each_parameter():
    line = "fit muc --series CPIAUCSL --frequency annual --start 2000 --particles 100 --posterior"
    posterior = answer(line)["posterior"]
    for name in ("theta_q", "theta_sigma"):
        assert 0 < posterior[name]["q10"] < posterior[name]["q50"] < posterior[name]["q90"]


def test_the_simulated_test_follows_the_seed():
    line = f"fit als {SHORT} --simulate-p-value --replications 49 --seed"
    first, again, other = (answer(line, seed)["fixed_test"] for seed in "112")
    assert first == again != other
    assert first["replications"] == 49
    assert f"simulated p-value {first['pvalue']:.3g}" in output(line, "1")


def test_bridging_is_said_and_can_be_switched_off():
    bridged, left = (answer("fit als --series CPIAUCSL", flag) for flag in ("", "--no-bridge"))
    assert "bridged" in bridged["notes"][0]
    assert bridged["nobs"] > left["nobs"]


@pytest.mark.parametrize("options", ["", "--adjust", "--frequency quarterly"])
def test_nothing_after_the_end_is_used(saved, options):
    prices = monthly_index(140)
    prices["2009-12-01"] = np.nan
    later = prices.where(prices.index < "2010", -1.0)
    first, second = (
        answer("fit als --units index --end 2009 --file", saved(values), options)
        for values in (prices, later)
    )
    assert first == second


def test_cautions_and_the_readers_notes_reach_the_output(saved):
    def notes(*arguments):
        return " ".join(answer("fit als", *arguments)["notes"])

    assert "plainly seasonal" in notes("--series CPIAUCNS")
    assert "Seasonally adjusted" in notes("--series CPIAUCNS --adjust")
    assert "plainly seasonal" not in notes("--series CPIAUCNS --frequency annual")
    yearly = notes("--file", saved((100 * np.log(monthly_index(300)).diff(12)).dropna()))
    assert "12-month" in yearly
    assert "read as rates" in yearly


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda prices: prices * 0 + 100, "constant"),
        (lambda prices: prices.mask(prices.index == "2005-01-01", 0), "positive"),
        (lambda prices: prices[:6], "too short"),
    ],
)
def test_unusable_data_is_explained(saved, spoil, words):
    assert words in refusal("fit als --file", saved(spoil(monthly_index())))


REAL_RATE_FITS = pytest.mark.parametrize("model", ["real-rate", "regimes --real-rate --regimes 2"])


@REAL_RATE_FITS
def test_the_real_rate_uses_tb3ms_from_the_bundle_or_the_folder(tmp_path, model):
    line = f"fit {model} --series CPIAUCSL --start 2000 --end 2015 --data-dir"
    bundled = answer(line, tmp_path)
    (tmp_path / "TB3MS.csv").write_bytes(as_csv("TB3MS", monthly_index() / 40))
    local = answer(line, tmp_path)
    assert bundled["end"] == local["end"] == "2015Q4"
    assert "Federal Reserve Board, bundled copy" in bundled["source"]
    assert "TB3MS.csv" in local["source"]
    assert any("bill rate (TB3MS)" in note for note in local["notes"])
    assert "Long-run real rate" in output(line, tmp_path)
    assert "--frequency" in refusal(line, tmp_path, "--frequency monthly")


@REAL_RATE_FITS
def test_a_ready_real_rate_gives_the_same_fit(saved, model):
    rates = ex_post_real_rate(core.load("CPIAUCSL"), core.load("TB3MS"))["real_rate"]
    ready = answer("fit", model, "--units rate --end 1992 --file", saved(rates.to_timestamp()))
    built = answer("fit", model, "--series CPIAUCSL --end 1992")
    assert ready["loglik"] == pytest.approx(built["loglik"], abs=1e-6)
    assert any("real rate itself" in note for note in ready["notes"])


def test_a_files_own_quarters_are_used_where_they_reach_further_back(tmp_path):
    rows = [*prices("2000Q1", 60, "Q").items(), *prices("2014-01", 12).items()]
    (tmp_path / "mixed.csv").write_bytes(delimited(rows))
    found = answer("fit als --order 0 --frequency quarterly --file", tmp_path / "mixed.csv")
    assert (found["start"], found["end"]) == ("2000Q2", "2014Q4")
