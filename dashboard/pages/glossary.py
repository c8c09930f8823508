"""The terms that explain themselves on every page. The manual shows the same file."""

import re
from importlib import resources
from typing import Any

_ENTRY = re.compile(r"^\*\*(.+?)\*\*(?: \((.+?)\))?: (.+)$", re.MULTILINE)


def entries() -> list[dict[str, Any]]:
    text = resources.files(__package__).joinpath("glossary.md").read_text("utf-8")
    return [
        {"spellings": [term, *filter(None, others.split(", "))], "meaning": meaning}
        for term, others, meaning in _ENTRY.findall(text)
    ]
