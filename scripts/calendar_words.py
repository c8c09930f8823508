"""Write the reader's names of months and periods from Babel's copy of the Unicode CLDR.

Loading fifty locales would slow every command that reads a file; their extract loads at once.
"""

import json
import re
from pathlib import Path

from babel import Locale

from core.data.reader.vocabulary import fold

TARGET = Path(__file__).parents[1] / "core" / "data" / "reader" / "calendar_words.json"
# Where languages disagree on a word, the earlier one holds unless the file shows otherwise.
LANGUAGES = """
    en de de_AT fr es es_UY it pt ca gl nl sv da nb is fi et lv lt pl cs sk hu ro sl hr bs sr_Latn
    sr bg mk ru uk be el sq tr az kk uz ka hy he ar id ms vi fil sw af eu mt
"""
_WORD = re.compile(r"[^\W\d_]+")


def _words(text: str) -> list[str]:
    return _WORD.findall(fold(text))


def months(locale: Locale) -> list[str]:
    """For each month, the words that name it and no other month."""
    forms = [
        locale.months[use][width]
        for use in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
    ]
    words = [{word for form in forms for word in _words(form[n])} for n in range(1, 13)]
    return [
        " ".join(sorted(w for w in own if len(w) > 2 and sum(w in each for each in words) == 1))
        for own in words
    ]


def _unit(locale: Locale, name: str) -> set[str]:
    singular = locale._data["unit_patterns"][f"duration-{name}"]["long"]
    words = _words(singular.get("one") or singular["other"])
    return set(words) if len(words) == 1 else set()


def _quarter(locale: Locale) -> set[str]:
    names = locale.quarters["format"]["wide"].values()
    shared = set.intersection(*(set(_words(name)) for name in names))
    return {max(sorted(shared), key=len)} if shared else set()


def extract() -> dict[str, object]:
    locales = {name: Locale.parse(name) for name in LANGUAGES.split()}
    units = {
        "month": [_unit(locale, "month") for locale in locales.values()],
        "quarter": list(map(_quarter, locales.values())),
        "year": [_unit(locale, "year") for locale in locales.values()],
    }
    return {
        "source": "Unicode CLDR, through Babel; Unicode License v3",
        **{unit: " ".join(sorted(set().union(*words))) for unit, words in units.items()},
        "months": {name: ", ".join(months(locale)) for name, locale in locales.items()},
    }


if __name__ == "__main__":
    TARGET.write_text(json.dumps(extract(), ensure_ascii=False, indent=1) + "\n", "utf-8")
