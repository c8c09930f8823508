"""The same checks of the forecast errors on every page."""

from collections.abc import Callable
from typing import Any

from core.result import Result
from dashboard.figures.diagnostics import diagnostic_blocks
from dashboard.framework.ask import Ask
from dashboard.framework.page import Answer, Panel, beside
from dashboard.inputs.page_data import PageData

SLOTS = beside("innovations", "pit") | beside("correlogram", "error_tests")


def panel(fitted: Callable[[Any, Ask], tuple[Result, PageData]]) -> Panel:
    """For the fit and data that `fitted` gives for a view."""

    def answer(view: Any, ask: Ask) -> Answer:
        yield from diagnostic_blocks(*fitted(view, ask))

    return Panel("diagnostics", answer, SLOTS, "Does the model fit?")


def diagnostic_lines(fit: str, prefix: str = "") -> list[str]:
    """The same numbers in a recipe, for the result in the variable `fit`."""
    return [
        f"{prefix}innovations = {fit}.predictive()['innovation']",
        f"{prefix}pit = {fit}.diagnostics().pit_histogram",
        f"{prefix}correlogram = {fit}.diagnostics().correlogram",
    ]
