"""The vocabulary of tables, in many languages. All of it is in folded form."""

import json
import re
import unicodedata
from collections import Counter
from pathlib import Path

_ACCENTS = re.compile("[\u0300-\u036f]")
_PLAIN = str.maketrans({"ı": "i", "ł": "l", "ø": "o", "đ": "d"})


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))
    return unicodedata.normalize("NFC", bare).translate(_PLAIN)


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


def _set(words: str) -> frozenset[str]:
    return frozenset(fold(words).split())


_CLDR = json.loads(Path(__file__).with_name("calendar_words.json").read_text("utf-8"))
"""Written by scripts/calendar_words.py."""
CALENDARS: dict[str, dict[str, int]] = {
    language: {word: n for n, words in enumerate(year.split(","), 1) for word in words.split()}
    for language, year in _CLDR["months"].items()
}


def _months() -> dict[str, int]:
    """Every name, and every start of three letters or more that the first language to have it
    gives to only one month."""
    months = {"mrz": 3, "maerz": 3, "feber": 2, "ag": 8}
    for calendar in CALENDARS.values():
        months = calendar | months
    for calendar in CALENDARS.values():
        starts = {(name[:n], month) for name, month in calendar.items() for n in range(3, 7)}
        meanings = Counter(start for start, _ in starts)
        months = {start: month for start, month in starts if meanings[start] == 1} | months
    return months


MONTHS = _months()


def _unit_words(unit: str, others: str) -> frozenset[str]:
    return _set(others) | {word for word in _CLDR[unit].split() if word not in MONTHS}


ROMAN = {
    numeral: n
    for n, numeral in enumerate(
        ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"], 1
    )
}
ORDINALS = {
    word: n
    for n, words in enumerate(
        (
            "first premier primer primero primo primeiro erstes eerste",
            "second deuxième segundo secondo zweites tweede",
            "third troisième tercer tercero terzo terceiro drittes derde",
            "fourth quatrième cuarto quarto viertes vierde",
        ),
        1,
    )
    for word in _set(words)
}

MONTH_WORDS = _unit_words("month", "m mm months mo mon monate meses thg 月 월")
QUARTER_WORDS = _unit_words(
    "quarter", "q t k kw kv qtr qrt qu quart quarters quartale trim vj vierteljahr ctvrt кв"
)
HALF_WORDS = _set("h s hj half sem semester semestre halbjahr halfjaar")
YEAR_WORDS = _unit_words(
    "year",
    "a jj yr years annual annuel annuelle année anual annuo annua average avg ave mean moyenne "
    "media promedio durchschnitt jahresdurchschnitt gemiddelde jaargemiddelde årsmedel total",
)
DAY_WORDS = _set("day tag jour día giorno dag")
FILLERS = _set(
    "d de del of to st nd rd th e er re eme o º p r prov provisional provisoire prel preliminary "
    "revised est г года р року 年 日 期 份 년 "
    "monday tuesday wednesday thursday friday saturday sunday"
)

VALUE_HEADING = re.compile(
    r"(obs|observation|original)?[ _:]*(value|values|valeur|valor|valore|wert|waarde|varde|arvo)"
    r"(: ?observation value)?"
)
FLAG_HEADING = re.compile(
    r"(.*[ _])?(flags?|status|footnotes?|footnote[ _]codes|symbol|comments?|remarks?|notes?|"
    r"decimals|conf|terminated|q)|codes|unit[ _]mult.*"
)
OTHER_DATE_HEADING = re.compile(
    r"vintage|real.?time|updat|releas|publi[sc]|revis|mise a jour|"
    r"base.?(per|year)|embargo|\bas.of\b"
)
"""Heads dates that are not those of the observations."""
TIME_HEADING = re.compile(r"dat[aeu]|time|period|fecha|month|quarter|year|zeit")
ALL_ITEMS = re.compile(
    r"(cp)?0* ?(all items( hicp| cpi)?|total|headline|overall( index)?|general( index)?|"
    r"indice (general|generale|geral)|ensemble|insgesamt|gesamtindex|alle bestedingen|totalt?|"
    r"総合)"
)
