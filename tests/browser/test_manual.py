"""The manual as `make docs` builds it, opened from disk in Chromium."""

import re
import subprocess
import sys

import pytest
import yaml
from playwright.sync_api import expect

import inflation_lab as lab
from core.models.registry import MODELS
from dashboard.pages import glossary
from tests.browser.driver import Tab
from tests.processes import ROOT

SITE = ROOT / "build" / "docs"


@pytest.fixture(scope="module")
def site():
    """After `make docs`, as in CI, there is nothing left to build."""
    options = ["--quiet", "--fail-on-warning", "--doctree-dir", "build/doctrees", "docs", SITE]
    command = [sys.executable, "-m", "sphinx", *options]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    pages = SITE.rglob("*.html")
    return {page.relative_to(SITE).as_posix(): page.read_text("utf-8") for page in pages}


@pytest.fixture(scope="module")
def visit(site, browser):
    tab = Tab(browser, SITE.as_uri())

    def open_page(name):
        tab.page.goto(f"{tab.address}/{name}")
        return tab.page

    yield open_page
    tab.context.close()
    assert (tab.errors, tab.outside) == ([], [])


@pytest.mark.slow
def test_no_page_loads_anything_from_elsewhere(site):
    outside = re.compile(r"""(?:\bsrc=|<link [^>]*href=|url\(|@import )["']?(?:https?:)?//\S*""")
    styles = [path.read_text("utf-8") for path in SITE.rglob("*.css")]
    assert [found for text in [*site.values(), *styles] for found in outside.findall(text)] == []


@pytest.mark.slow
def test_every_equation_is_typeset(site, visit):
    with_equations = [name for name, text in site.items() if 'class="math ' in text]
    assert "models/als.html" in with_equations
    for name in with_equations:
        page = visit(name)
        page.evaluate("MathJax.startup.promise")
        assert page.locator(".math").count() == page.locator(".math > mjx-container").count(), name
        assert page.locator(".math [data-mjx-error], .math [fill=red]").count() == 0, name


@pytest.mark.slow
def test_the_notebooks_show_their_tables_and_charts(site, visit):
    notebooks = sorted((ROOT / "docs" / "notebooks").glob("*.ipynb"))
    assert len(notebooks) >= 3
    for notebook in notebooks:
        page = visit(f"notebooks/{notebook.stem}.html")
        expect(page.locator(".cell_output table").first).to_be_visible()
        charts = notebook.read_text("utf-8").count("lab.plot(")
        expect(page.locator(".chart .cartesianlayer")).to_have_count(charts, timeout=60_000)


@pytest.mark.slow
def test_search_finds_a_name_and_the_glossary_is_the_dashboards(visit):
    found = visit("search.html?q=fittedvalues").locator("#search-results")
    expect(found).to_contain_text("Result.fittedvalues", timeout=60_000)
    text = visit("glossary.html").locator("article").inner_text()
    assert all(entry["spellings"][0] in text for entry in glossary.entries())


@pytest.mark.slow
def test_the_reference_has_every_public_name_and_its_result(site):
    assert all(f"reference/inflation_lab.{name}.html" in site for name in lab.__all__)
    assert "Number of lags" in site["reference/inflation_lab.AdaptiveVAR.html"]
    assert "MucResult" in site["reference/inflation_lab.MartingaleUC.html"]


def test_every_model_is_in_the_guide_to_choosing_one():
    guide = (ROOT / "docs" / "choosing-a-model.md").read_text("utf-8")
    for name, entry in MODELS.items():
        assert re.search(rf"`{name}`.*`{entry.model.__name__}`", guide), name


def test_the_citation_is_of_this_release_and_the_five_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == lab.__version__
    authors = {paper["authors"][0]["family-names"] for paper in citation["references"]}
    assert authors == {"McCulloch", "Shephard", "Mertens", "Hamilton", "Berardi"}
