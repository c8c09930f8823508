"""How results show themselves in a notebook. Everything given is text, and is escaped."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, Self

import pandas as pd

_LEFT = 'style="text-align: left"'


class Summary(str):
    """Text to print. As the last value of a notebook's cell it shows as a table instead."""

    _html: str

    def __new__(cls, text: str, html: str = "") -> Self:
        summary = super().__new__(cls, text)
        summary._html = html or f"<pre>{escape(text)}</pre>"
        return summary

    def _repr_html_(self) -> str:
        return self._html

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def html_of(summary: str) -> str:
    """A user's own model may give plain text."""
    return (summary if isinstance(summary, Summary) else Summary(summary))._repr_html_()


def card(title: str, *parts: str, notes: Iterable[str] = ()) -> str:
    """`parts` come from the functions below."""
    body = "".join([*parts, *(paragraph(f"Note: {note}") for note in notes)])
    # Jupyter would typeset whatever stands between two dollar signs in a series' name.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="max-width: 60em">'
        f"<p><strong>{escape(title)}</strong></p>{body}</div>"
    )


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def labelled_rows(rows: Sequence[tuple[str, str]]) -> str:
    cells = (
        f'<tr><th scope="row" {_LEFT}>{escape(label)}</th><td {_LEFT}>{escape(value)}</td></tr>'
        for label, value in rows
    )
    return f'<table style="margin-left: 0">{"".join(cells)}</table>'


def table(frame: pd.DataFrame, number_format: str = "z,.2f") -> str:
    html = frame.to_html(float_format=lambda x: format(x, number_format), na_rep="–", border=0)
    return html.replace("<table", '<table style="margin-left: 0"', 1)
