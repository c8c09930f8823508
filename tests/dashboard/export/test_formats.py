import csv
import io
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import core
from dashboard.export.cells import as_csv, frame_rows, rows_of
from dashboard.export.latex import as_latex, escaped
from dashboard.export.run import Run, run_page
from dashboard.export.workbook import as_workbook
from dashboard.framework.blocks import Table
from dashboard.framework.page import Page, Panel
from dashboard.framework.views import View
from dashboard.inputs.finder import PageFinder
from dashboard.pages import PAGES
from tests.dashboard.asking import asking
from tests.dashboard.export.exporting import AWKWARD, SIMULATED, VIEW, post

LONG_RUN = core.AdaptiveLeastSquares(2).fit(SIMULATED.inflation()).long_run_path()


def read_csv(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def sheets_of(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_csv_holds_the_models_numbers_to_the_last_digit():
    content = post("export/csv", slot="long_run").data
    table = pd.read_csv(io.BytesIO(content), index_col="period")
    table = table.loc[LONG_RUN.index.astype(str), ["ALS(2)", "ALS(2), lower", "ALS(2), upper"]]
    np.testing.assert_array_equal(table, LONG_RUN)


@pytest.mark.parametrize(
    ("label", "written"),
    [
        ("=1+1", "'=1+1"),
        ("  @SUM(A1)", "'  @SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("a;=1+1", "a;'=1+1"),
        ('Food, "fresh"', 'Food, "fresh"'),
        ("Год-на-год", "Год-на-год"),
    ],
)
def test_csv_labels_never_start_a_formula(label, written):
    frame = pd.DataFrame({label: [-1.5, np.nan]}, [label, "b"])
    expected = [["period", written], [written, "-1.5"], ["b", ""]]
    assert read_csv(as_csv(frame_rows(frame))) == expected


def test_a_tables_cells_become_numbers_only_if_they_are_nothing_else():
    table = Table("", [*"abcdef"], [["2024", "−1,234.50", "< 0.001", "1,5", "3.2%", "–"]])
    assert read_csv(as_csv(rows_of(table)))[1] == [
        "2024",
        "-1234.50",
        "< 0.001",
        "1,5",
        "3.2%",
        "–",
    ]


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("50% & $5 #1 a_b", r"50\% \& \$5 \#1 a\_b"),
        ("^^5c~", r"\textasciicircum{}\textasciicircum{}5c\textasciitilde{}"),
        ("θσ² < −1", r"$\theta$$\sigma$$^2$ $<$ $-$1"),
        ("θq, θσ and σv2", r"$\theta_{q}$, $\theta_{\sigma}$ and $\sigma$v2"),
        ("a--b ?` e\u0301 1–2", "a-{}-b ?{}` é 1--2"),
        ("λ Δ", r"$\lambda$ $\Delta$"),
        ("[1, 2] (3)\n\nx", "{}[1, 2] (3)  x"),
    ],
)
def test_latex_escapes(text, latex):
    assert escaped(text) == latex


def test_latex_table_keeps_its_columns_and_credits_its_source():
    lines = as_latex(Table("A & B", ["", "p"], [["x & y", "0.5"]]), ["BLS"]).splitlines()
    assert {r"\caption{A \& B}", r"\begin{tabular}{@{}lr@{}}", r"x \& y & 0.5 \\"} <= set(lines)
    assert "Source: BLS." in lines[-2]


def test_latex_table_wraps_long_headings_and_never_exceeds_the_line():
    latex = as_latex(Table("", ["", "Long run moved by"], [["x", "0.5"]]))
    assert r"{@{}r@{}}Long run\\moved by\end{tabular} \\" in latex
    assert r"\resizebox{\ifdim\width>\linewidth" in latex


@pytest.mark.parametrize(
    ("title", "last"), [("θ < 1", "graphicx}"), ("Będzin", "fontenc}"), ("物価", "letters")]
)
def test_latex_says_what_it_needs(title, last):
    assert as_latex(Table(title, [""], [])).splitlines()[0].endswith(last)


def test_workbook_holds_settings_source_numbers_and_data():
    content = post("export/xlsx").data
    sheets = sheets_of(content)
    about = [row[:3] for row in sheets["About"]]
    assert ["AR order", "order", "2"] in about
    assert ["The seed", "seed", "0"] in about
    assert [AWKWARD, "simulated", "2000 Q1 to 2014 Q4"] in about
    assert [row[1] for row in sheets["Data"][4:]] == SIMULATED.values.tolist()
    header, *_, last = sheets["long_run"][4:]
    assert last[header.index("ALS(2)")] == pytest.approx(LONG_RUN["estimate"].iloc[-1], rel=1e-14)
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_workbook_keeps_markup_as_text_and_survives_any_slot_name():
    table = Table("<r><t>x</r>", ["{=1}", "b"], [["http://localhost/", "0.00"]])
    blocks = dict.fromkeys(["about", "history", "a/b" * 20, "a:b" * 20], table)
    sheets = sheets_of(as_workbook(Run(PAGES["explore"], View(), blocks, {})))
    assert len(sheets) == 5
    assert sheets["about 2"][0][0].strip() == table.title
    assert sheets["about 2"][-2:] == [["{=1}", "b"], ["http://localhost/", 0]]


def test_a_reports_settings_have_their_units():
    assert "<dt>Horizon</dt><dd>3 years</dd>" in post("export/html").text


def test_code_runs_with_an_awkward_title_and_commands_survive_the_shell():
    code = post("export/code", settings=VIEW["settings"] | {"pinned": "a' $(b) &"}).json
    variables = {}
    exec(code["python"], variables)
    assert variables["series"].title == AWKWARD
    np.testing.assert_array_equal(variables["long_run"][0], LONG_RUN)
    link = "/explore?series=file:mine&order=2&particles=200&pinned=a%27+%24%28b%29+%26"
    words = ["inflation-lab", "report", "--link", link, "--file", "YOUR_FILE"]
    assert shlex.split(code["commands"].splitlines()[-1]) == words


def test_a_failing_panel_is_named_and_the_others_are_exported():
    def fails(view, ask):
        yield "b", PageFinder(ask).series("GDPDEF")

    works = Panel("one", lambda *_: iter([("a", Table("A", [""], []))]), {"a": "full"})
    page = Page("p", "P", View, (works, Panel("two", fails, {"b": "full"})))
    run = run_page(page, {}, asking())
    assert list(run.blocks) == ["a"]
    assert "GDPDEF" in run.left_out[0]


@pytest.mark.parametrize(
    ("path", "changes", "cause"),
    [
        ("csv", {"slot": "headline"}, "Only a chart or a table"),
        ("tex", {"slot": "fan"}, "Only a table"),
        ("csv", {"slot": "nothing"}, "does not show 'nothing'"),
        ("xlsx", {"settings": {"particles": "1e9"}}, "Particles must be"),
        ("html", {"data": {}}, "needs an uploaded file"),
        ("xlsx", {"page": "surveys", "settings": {}}, "needs the professional forecasts"),
        ("html", {"page": "seminar", "settings": {}}, "no results"),
    ],
)
def test_refusals(path, changes, cause):
    response = post(f"export/{path}", **changes)
    assert response.status_code == 400
    assert cause in response.json["problem"]["message"]
