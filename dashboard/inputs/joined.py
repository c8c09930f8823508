"""The settings that choose other series beside inflation."""

from collections.abc import Mapping
from typing import Any

from core.data.catalogue import ENTRIES
from core.data.regressor import Regressor
from core.errors import blaming
from dashboard.framework.ask import Ask
from dashboard.inputs.finder import UPLOAD_PREFIX, PageFinder


def titles(*ids: str) -> Mapping[str, str]:
    return {id: ENTRIES[id].title for id in ids}


def chosen_regressor(name: str, control: str, ask: Ask, **options: Any) -> Regressor:
    """`name` is an id or an upload. It is never read as text with options, which can name files."""
    with blaming(series=control):
        series = PageFinder(ask).series(name) if name.startswith(UPLOAD_PREFIX) else name
        return Regressor(series, **options)
