import numpy as np
import pytest

import core
from tests.baskets import LABELS, simulated, written
from tests.command_line import answer, output, refusal


@pytest.fixture
def files(tmp_path):
    prices, weights = written(tmp_path, *simulated())
    return "--file", prices, "--weights", weights


def test_json_has_the_measures_and_contributions_that_add_up():
    reply = answer("underlying --offline --series CPIAUCSL --end 2024-03 --trim 24,31")
    basket = core.prepare_basket(core.BasketRequest(end="2024-03"))
    first, *_, last = reply["measures"]["trimmed_mean"]
    assert (first["period"], first["year"], last["period"]) == ("1998-01", None, "2024-03")
    assert last["annualised"] == basket.trimmed_mean(24, 31).iloc[-1]
    assert reply["measures"]["median"][-1]["year"] == basket.median(12).iloc[-1]
    parts, headline = reply["contributions"], reply["measures"]["headline"][-1]
    assert (len(parts), parts[-1]["sector"]) == (19, "Remainder")
    assert sum(part["points"] for part in parts) == pytest.approx(headline["annualised"])
    assert sum(part["points_on_year"] for part in parts) == pytest.approx(headline["year"])
    on_month = sum(part["points_on_period"] for part in parts)
    assert 100 * ((1 + on_month / 100) ** 12 - 1) == pytest.approx(headline["annualised"])


def test_the_summary_of_a_file(files):
    text = output("underlying --exclude food --above 5", *files)
    for words in ("June 2020", "Less Food", "faster than 5%", "Source: File prices.csv", *LABELS):
        assert words in text


def test_the_record_scores_each_measure_against_next_years_headline():
    reply = answer("underlying --offline --end 2020-12 --record measures")
    record, headline = reply["record"], [row["year"] for row in reply["measures"]["headline"]]
    median = [row["year"] for row in reply["measures"]["median"]]
    errors = np.subtract(median[59:-12], headline[71:])
    assert record["origins"] == {"first": "2002-12", "last": "2019-12", "count": len(errors)}
    assert record["scores"][2]["rmse"] == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert "p against core" in output("underlying --offline --record measures")
    assert "11 years" in refusal("underlying --offline --start 2020 --record trend")


def test_fit_sectors_takes_the_same_files(files):
    reply = answer("fit sectors --draws 40 --exclude food --exclude ENERGY --start 2016", *files)
    assert (reply["params"]["draws"], reply["params"]["exclude"]) == (40, ["Food", "Energy"])
    assert [row["period"] for row in reply["trend"][::53]] == ["2016-01", "2020-06"]
    assert all(row["q16"] < row["median"] < row["q84"] for row in reply["trend"])
    assert set(reply["mc_error"]) == {"loglik", "long_run", "year_average"}
    assert "R-hat" in output("fit sectors --draws 10", *files)


@pytest.mark.parametrize(
    ("flags", "words"),
    [("--draws 0", "draws"), ("--exclude tulips", "tulips"), ("--start 2026-03", "longer sample")],
)
def test_fit_sectors_refuses_in_one_line(flags, words):
    assert words in refusal("fit sectors --offline --end 2026-08", flags)


def test_trims_that_look_like_fractions_are_remarked_on(files):
    assert "for 8% write 8" in answer("underlying --trim 0.08,0.08", *files)["notes"][0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--trim 8", "not two percentages"),
        ("--trim 8,92", "from 0 to 50"),
        ("--trim nan,8", "from 0 to 50"),
        ("--above inf", "--above"),
        ("--series Brazil", "CPIAUCSL or PCEPI"),
        ("--series PCEPI", "data pull sectors"),
        ("--file prices.csv", "add --weights"),
        ("--weights weights.csv", "without --file"),
        ("--exclude tulips", "No sector is called 'tulips'"),
        ("--end 1990", "begin in January 1998"),
        ("--start 2090", "earlier start"),
    ],
)
def test_bad_input_is_one_line(flags, words):
    assert words in refusal("underlying --offline", flags)


@pytest.mark.slow
def test_a_report_takes_the_same_files(files, tmp_path):
    output("report --link /sectors?draws=10 -o", tmp_path / "sectors.html", *files)
    assert "at an annual rate in June 2020" in (tmp_path / "sectors.html").read_text("utf-8")
    assert "--file and --weights" in refusal("report --link /sectors?basket=file:abc")
