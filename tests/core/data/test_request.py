import pandas as pd
import pytest

import core
from core import DataRequest
from tests.command_line import answer

MIXED = "".join(
    ["period;first;second\n"]
    + [
        f"{q};{100 + i},5;{90 + i + i % 3}\n"
        for i, q in enumerate(pd.period_range("1990Q1", "2009Q4", freq="Q"))
    ]
    + [
        f"{m};{140 + i / 4};{130 + i + i % 5}\n".replace(".", ",")
        for i, m in enumerate(pd.period_range("2000-01", "2009-12", freq="M"))
    ]
)


def run_python(source):
    variables = {"core": core, "pd": pd}
    exec(source, variables)
    return variables["data"]


def assert_same_fit(facts, data, model):
    own = data.fit(model).to_dict()
    assert {key: facts[key] for key in own} == own


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"frequency": "quarterly", "start": "1990", "end": pd.Period("2019Q3")},
        {"bridge": False, "adjust": True, "start": "2015-02"},
        {"frequency": "annual"},
    ],
    ids=str,
)
def test_flags_and_python_give_the_same_sample_and_cautions(options):
    request = DataRequest("CPIAUCNS", **options)
    data, model = core.prepare(request), core.AdaptiveLeastSquares()
    assert_same_fit(answer("fit als", request.as_flags()), data, model)
    for source in (request.as_python(), data.as_python()):
        again = run_python(source)
        assert again.y.equals(data.y)
        assert again.cautions == data.cautions == data.fit(model).sample.notes
    seasonal = not options.get("adjust") and options.get("frequency") != "annual"
    assert any("plainly seasonal" in caution for caution in data.cautions) == seasonal


@pytest.mark.parametrize("bills", [None, "bundled"])
def test_the_bill_rate_is_named_in_the_flags(bills, shared):
    folder = shared / "data/series"
    data = core.prepare(DataRequest("CPIAUCSL", subject="real-rate", bills=bills), folder)
    assert data.request.as_flags()[-2:] == ["--bills", bills or "TB3MS"]
    facts = answer("fit real-rate", data.request.as_flags(), "--data-dir", folder)
    assert facts["loglik"] == pytest.approx(-464.441 if bills else -762.352, abs=5e-4)
    assert_same_fit(facts, run_python(data.as_python()), core.RealRate())


def test_a_series_from_a_file_remembers_how_it_was_read(tmp_path):
    path = tmp_path / "simulated.csv"
    path.write_text(MIXED)
    uploaded = core.prepare(DataRequest(file=path, column="second")).series
    data = core.prepare(DataRequest(uploaded, frequency="quarterly"))
    flags = [str(path) if flag == "YOUR_FILE" else flag for flag in data.request.as_flags()]
    assert_same_fit(answer("fit als", flags), data, core.AdaptiveLeastSquares())
    own_rows = core.prepare(DataRequest(file=path, column="second", frequency="quarterly"))
    assert (own_rows.y.index[0].year, data.y.index[0].year) == (1990, 2000)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"bills": "bundled"}, "bills"),
        ({"column": "x"}, "column"),
        ({"start": "2020", "end": "2019"}, "start"),
        ({"subject": "real-rate", "frequency": "annual"}, "frequency"),
        ({"subject": "real-rate", "bills": "NOSUCH"}, "bills"),
        ({"subject": "real-rate", "vintages": True}, "vintages"),
        ({"subject": "wages"}, "subject"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(options, field):
    with pytest.raises(core.InputError) as refusal:
        core.prepare(DataRequest("CPIAUCSL", **options))
    assert refusal.value.field == field
