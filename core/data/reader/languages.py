"""Month names that differ between languages: listopad is November, but October in Croatia."""

import re
from dataclasses import replace

from core.data.reader.sheet import Cell, Sheet
from core.data.reader.vocabulary import CALENDARS, MONTHS, YEAR_WORDS, fold, words_of

_CORNER = 60
_WORD = re.compile(r"[^\W\d_]{3,}")
_ENGLISH = {month: name.title() for name, month in CALENDARS["en"].items() if len(name) == 3}


def _usual_month(word: str) -> int | None:
    """'avg' is August in Slovenia, and the year's average elsewhere."""
    return None if word in YEAR_WORDS else MONTHS[word]


_DISSENTING = {
    language: differences
    for language, calendar in CALENDARS.items()
    if (differences := {word: n for word, n in calendar.items() if _usual_month(word) != n})
}


def with_months_settled(sheet: Sheet) -> Sheet:
    """If the sheet's other months show such a language, the names in question become English."""
    corner = {cell for row in sheet.rows[:_CORNER] for cell in row[:_CORNER]}
    words = set(words_of(" ".join(cell[:50] for cell in corner if isinstance(cell, str))))
    if not any(words.intersection(differences) for differences in _DISSENTING.values()):
        return sheet
    language = max(CALENDARS, key=lambda name: len(words.intersection(CALENDARS[name])))
    differences = _DISSENTING.get(language)
    if not differences or len(words.intersection(CALENDARS[language])) < 3:
        return sheet

    def settled(cell: Cell) -> Cell:
        if not isinstance(cell, str):
            return cell
        return _WORD.sub(
            lambda word: _ENGLISH.get(differences.get(fold(word[0]), 0), word[0]), cell
        )

    return replace(sheet, rows=[list(map(settled, row)) for row in sheet.rows])
