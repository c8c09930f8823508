"""Naming the series of a table, and finding one by its name."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from core import periods
from core.data.reader import vocabulary
from core.data.reader.column import Column
from core.data.reader.judgement import judge
from core.data.reader.numbers import is_number
from core.data.reader.stamps import parse_stamp
from core.data.reader.unit_neighbours import confirmed
from core.data.reader.unit_words import Wording
from core.errors import InputError, quoted

_LONGEST = 200
_FEW = 8
_VINTAGE = re.compile(r"(.+)_([12][0-9]{7})")
_PIECES = re.compile(r"[,;:|()\[\]]| - |\. ")


def short_labels(described: Sequence[tuple[str, ...]]) -> list[str]:
    """For series described level by level: the few levels that tell them apart, words first."""
    levels = [level for level in zip(*described, strict=True) if any(level)]
    ranked = sorted(range(len(levels)), key=lambda i: _obscurity(levels[i]))
    kept: list[int] = []
    distinct = 1
    for i in ranked:
        count = len(set(zip(*(levels[k] for k in [*kept, i]), strict=True)))
        if count > distinct:
            kept, distinct = [*kept, i], count
    kept = sorted(kept or ranked[:1])
    return [
        ", ".join(filter(None, (levels[i][n] for i in kept)))[:_LONGEST]
        for n in range(len(described))
    ]


def _obscurity(level: Sequence[str]) -> int:
    text = max(level[:20], key=len)
    if is_number(text) or (len(text) > 3 and parse_stamp(text)):
        return 3
    if vocabulary.VALUE_HEADING.fullmatch(vocabulary.fold(text)):
        return 2
    return int(" " not in text and not (text.isalpha() and not text.isupper()))


def made_unique(labels: Sequence[str]) -> list[str]:
    taken = set(labels)
    seen: Counter[str] = Counter()
    unique = []
    for label in labels:
        seen[label] += 1
        while seen[label] > 1 and f"{label} ({seen[label]})" in taken:
            seen[label] += 1
        unique.append(f"{label} ({seen[label]})" if seen[label] > 1 else label)
    return unique


def choose(
    columns: Sequence[Column], query: str | None, *, by_values: bool = True
) -> tuple[Column, list[str]]:
    """The series that is asked for, or else the evident main one, with a note to that effect."""
    query = (query or "").strip()
    found = _matching(columns, query) if query else list(columns)
    if len(found) == 1:
        return found[0], []
    if not found:
        raise InputError(
            f"No series in the file matches {quoted(query)}; choose from {_some(columns)}.",
            "column",
        )
    main = (_only_index if query else main_series)(found) if by_values else None
    if main is None:
        what = f"{len(found):,} series match {quoted(query)}" if query else ""
        raise InputError(
            f"{what or f'The file holds {len(found):,} series'}; "
            f"choose a column from {_some(found)}.",
            "column",
        )
    return main, [f"Of {len(found):,} series, {quoted(main.label)} was taken as the main one."]


def _some(columns: Sequence[Column], most: int = 6) -> str:
    names = ", ".join(quoted(column.label, 90) for column in columns[:most])
    return names + (f" and {len(columns) - most:,} more" if len(columns) > most else "")


def _matching(columns: Sequence[Column], query: str) -> list[Column]:
    folded, asked = vocabulary.fold(query), vocabulary.words_of(query)

    def pieces(column: Column) -> list[set[str]]:
        texts = [*column.parts, *(p for part in column.parts for p in _PIECES.split(part))]
        # A number after a name points to a footnote.
        texts += [re.sub(r"(?<=[a-z])( ?[0-9]{1,2})+$", "", part) for part in column.parts]
        return [set(vocabulary.words_of(text)) for text in texts]

    def made_of_whole_pieces(column: Column) -> bool:
        whole = [piece for piece in pieces(column) if piece <= set(asked)]
        return bool(asked) and set().union(*whole) == set(asked)

    def has_words(column: Column) -> bool:
        return bool(asked) and set(asked) <= set(vocabulary.words_of(" ".join(column.parts)))

    def has_words_with_titles(column: Column) -> bool:
        text = " ".join(column.parts + column.titles)
        return bool(asked) and set(asked) <= set(vocabulary.words_of(text))

    tests: tuple[Callable[[Column], bool], ...] = (
        lambda column: column.label == query,
        lambda column: vocabulary.fold(column.label) == folded,
        lambda column: query in column.parts,
        lambda column: folded in map(vocabulary.fold, column.parts),
        made_of_whole_pieces,
        has_words,
        # Two or three letters are a code, which would be found inside unrelated words.
        lambda c: len(folded) > 3 and folded in vocabulary.fold(" ".join((c.label, *c.parts))),
        has_words_with_titles,
    )
    for test in tests:
        if found := list(filter(test, columns)):
            return found
    return []


def main_series(columns: Sequence[Column]) -> Column | None:
    """The newest vintage, the total beside its components, or the index beside its rates."""
    # An unlabelled column is someone's working, and a grid's yearly row is its summary.
    columns = [column for column in columns if any(column.raw.parts)] or columns
    if len(columns) <= _FEW:
        # One number throughout is a weight or a target.
        columns = [column for column in columns if column.values.nunique() > 1] or columns
        finer = [column for column in columns if column.frequency != "annual"]
        columns = finer if len(finer) == 1 else columns
    if len(columns) == 1:
        return columns[0]
    vintages = [_VINTAGE.fullmatch(column.label) for column in columns]
    if all(vintages) and len({match[1] for match in vintages if match}) == 1:
        return max(columns, key=lambda column: column.label)
    common = set.intersection(*(set(column.parts) for column in columns))

    def own_parts(column: Column) -> list[str]:
        return [part for part in column.parts if part not in common]

    def is_total(column: Column) -> bool:
        # 'Total, in dollars' is the total of something else.
        pieces = [
            piece
            for part in own_parts(column)
            for piece in ([part] if part.lower().startswith("total") else _PIECES.split(part))
        ]
        return any(vocabulary.ALL_ITEMS.fullmatch(" ".join(vocabulary.words_of(p))) for p in pieces)

    if totals := list(filter(is_total, columns)):
        return totals[0] if len(totals) == 1 else _only_index(totals)
    if index := _only_index(columns):
        return index
    title = vocabulary.fold(" ".join(columns[0].titles[:1]))
    in_title = [c for c in columns if len(c.label) > 8 and vocabulary.fold(c.label) in title]
    return columns[0] if in_title == [columns[0]] else None


def _only_index(columns: Sequence[Column]) -> Column | None:
    if len(columns) > _FEW:
        return None
    chances = {c: judge(c, c.values, columns).chances.get("index", 0) for c in columns}
    possible = [column for column in columns if chances[column] > 0.1]
    if len(possible) != 1 or chances[index := possible[0]] <= 0.9:
        return None
    # An exchange rate or a row's number beside inflation rises like an index too.
    per_year = periods.PER_YEAR[index.frequency]
    named = [column for column in columns if Wording(column, per_year, columns).names_prices]
    stranger = named and index not in named
    return None if stranger and not confirmed(index, index.values, columns, ["index"]) else index
