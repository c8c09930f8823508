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
    output("report --page sectors -o", tmp_path / "sectors.html", *files)
    assert "at an annual rate in June 2020" in (tmp_path / "sectors.html").read_text("utf-8")
    assert "--file and --weights" in refusal("report --link /sectors?basket=file:abc")
