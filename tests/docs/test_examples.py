"""Every example in the README and the manual works as it is printed."""

import json
import shutil

import pandas as pd
import pytest

import core
from dashboard.cli import root
from tests.command_line import run
from tests.docs.examples import PAGES, blocks_in, blocks_of
from tests.processes import ROOT

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def command_named_by(arguments):
    """The innermost command's name. An unknown command or flag raises, and nothing is run."""
    command, context, name = root, None, "serve"
    while True:
        rest = command.make_parser(command.context_class(command)).parse_args(list(arguments))[1]
        context = command.make_context(name, list(arguments), context)
        if not (rest and hasattr(command, "resolve_command")):
            return name
        name, command, arguments = command.resolve_command(context, rest)


@pytest.fixture(scope="module")
def readers_files(tmp_path_factory):
    """The samples, and bundled data under the names that the manual gives to a reader's files."""
    folder = tmp_path_factory.mktemp("files")
    shutil.copytree(ROOT / "docs" / "samples", folder, dirs_exist_ok=True)
    columns = {"Total": "CPIAUCSL", "Core": "CPILFESL", "Food": "CPIUFDSL"}
    prices = pd.DataFrame({name: core.load(id).values for name, id in columns.items()})["2005":]
    prices.to_csv(folder / "prices.csv")
    prices.rename(index=str).to_excel(folder / "prices.xlsx", engine="xlsxwriter")
    pce = core.load("PCEPI").values["2005":]
    days = pd.date_range("2023-09-22", periods=20, freq=pd.DateOffset(months=1))
    vintages = {f"PCEPI_{day:%Y%m%d}": pce[: day.to_period("M") - 1] for day in days}
    pd.DataFrame(vintages).to_csv(folder / "vintages.csv")
    deck = json.loads((ROOT / "tests/dashboard/deck-version-1.json").read_text("utf-8"))
    (folder / "talk.deck.json").write_text(json.dumps(deck), "utf-8")
    return folder


@each_page
def test_every_block_names_its_language_and_is_well_formed(page):
    for block in blocks_of(page):
        assert block.language, f"line {block.line} names no language"
        if block.language == "python":
            compile(block.text, page, "exec")
        for arguments in block.commands():
            assert command_named_by(arguments)


@pytest.mark.slow
@each_page
def test_the_examples_run(page, readers_files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(readers_files, tmp_path / "work"))
    monkeypatch.setenv("INFLATION_LAB_OFFLINE", "1")
    # Several pages write the same briefing, which need be computed only once.
    monkeypatch.delenv("INFLATION_LAB_CACHE_MB")
    monkeypatch.setenv("INFLATION_LAB_CACHE_DIR", str(readers_files.with_name("examples-cache")))
    monkeypatch.setattr("plotly.io.show", lambda *_, **__: None)
    names = {"__name__": "__main__"}
    for block in filter(lambda block: block.runs, blocks_of(page)):
        if block.language == "python":
            # Blank lines in front give a traceback the page's own line numbers.
            exec(compile("\n" * block.line + block.text, page, "exec"), names)
        for arguments in block.commands():
            if command_named_by(arguments) != "serve":
                status, _, complaint = run(arguments)
                assert status == 0, f"line {block.line}: {arguments}: {complaint}"


def test_only_a_comment_with_a_reason_excuses_a_block():
    block = "```sh\ninflation-lab fit als \\\n  --json | jq .  # why\nmake run\n```\n"
    excused, *others = blocks_in(f"<!-- not run: slow -->\n{block}{block}<!-- not run -->\n{block}")
    assert [excused.runs, *(other.runs for other in others)] == [False, True, True]
    assert excused.commands() == [["fit", "als", "--json"]]
    with pytest.raises(Exception, match="--no-such-flag"):
        command_named_by(["--offline", "fit", "als", "--no-such-flag"])
