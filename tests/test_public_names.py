import re
from pathlib import Path

import core


def test_every_public_name_exists():
    assert [getattr(core, name).__name__ for name in core.__all__] == core.__all__
    assert not hasattr(core, "no_such_name")


def test_what_the_manual_calls_is_public():
    pages = (Path(__file__).parents[1] / "docs").rglob("*.md")
    text = "".join(page.read_text("utf-8") for page in pages)
    assert set(re.findall(r"\b(?:core|lab)\.(\w+)\(", text)) <= {*core.__all__, "plot"}
