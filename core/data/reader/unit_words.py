"""What the headings and titles of a series say about its units. All patterns match folded text."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from core.data.reader.column import Column
from core.data.reader.sheet import spread
from core.data.reader.units import MEANINGS, FileUnits
from core.data.reader.vocabulary import fold

_PREVIOUS = (
    r"(?:previous|preceding|prior|last|anterior|precedent|poprzedni|predchoz|predchadz|prethod|"
    r"prejsnj|minul|vorig|voorgaand|foregaende|forrige|edellis|elozo|onceki|предыдущ|прошл|пред\.|"
    r"попередн|предходн|претходн|προηγουμεν|sebelumnya|truoc)\w*"
)
_MONTH = (
    r"(?:month|mes(?:es|e|i)?\b|mois|monat|maand|manad|maned|kuukau|miesi|mesic|mesiac|mj?esec|"
    r"ho(?:nap|\b)|ay[ai]?\b|lun[aei]|месяц|місяц|месец|μην|bulan|thang)\w*"
)
_QUARTER = r"(?:quarter|quartal|trimestr|kwarta|kvartal|ctvrtlet|negyedev|ceyre|квартал)\w*"
_YEAR = (
    r"(?:year|ano\b|anno\b|annee|an\b|anul|jahr|jaar|ar\b|vuo[dst]|rok|roce|godin|let[ao]\b|"
    r"ev\b|evi\b|yil|год|рок|рік|ετο|tahun|nam\b)\w*"
)
_DECEMBER = (
    r"(?:de[czs]\b|d[eiy][czskxj]i?emb|grud(?:zie|ni)|prosin|aralik|декабр|груд[ен]|δεκεμβ)\w*"
)
_CHANGE = (
    r"(?:chang|chn?g|varia[tcz]|var\b|verander|mutatie|[fa]ndring|endring|muutos|glissement|"
    r"evolution|growth|crecimiento|zmian|zmen|valtoz|degisim|promj?en|прирост|изменени|змін|"
    r"μεταβολ|perubahan)\w*"
)
_INFLATION = re.compile(r"[ie]nfla[tczs]|teuerung|инфляц|інфляц")
_RATE = rf"(?:rates?\b|rata\b|taux|tasa\b|tass[oi]\b|taxa\b|{_INFLATION.pattern})\w*"
_MEASURE = rf"(?:{_CHANGE}|{_RATE}|%|percent\w*|pct)"


def _any(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


def _previous(unit: str) -> str:
    return rf"\b{_PREVIOUS} {unit}|\b{unit} (?:\w+ment\w* )?{_PREVIOUS}"


def _measured(adjective: str) -> str:
    """'Monthly change' and 'variación mensual', but not 'monthly data'."""
    return rf"{adjective}\w*[ (]*{_MEASURE}|{_MEASURE}[ ,()%]*(?:\w+ ){{0,2}}\(?{adjective}"


# In this order, and each is struck out once found: 'December of the previous year' and 'the same
# month of the previous year' would otherwise also match what follows them.
_SPANS = {
    "annualised": _any(
        r"annuali[sz]|anualiza|at (?:an )?annual rates?|compounded annual rate|\bsaar\b|"
        r"rythme annuel|\b(?:pca|cca)\b|年率|годовом исчислении"
    ),
    "december": _any(
        rf"\b{_DECEMBER}\W+(?:\w+\W+){{0,2}}(?:{_previous(_YEAR)}|vorjahr\w*)",
        rf"\b{_PREVIOUS} (?:{_YEAR}\W+(?:s )?)?{_DECEMBER}|\b{_DECEMBER} {_PREVIOUS}",
        rf"\b(?:since|on|desde|depuis|seit|sobre|respecto a) (?:last )?{_DECEMBER}"
        r"(?!\W*(?:de )?\d)",
        r"year.to.date|\by(?:t|-to-)d\b|(?:start|beginning) of (?:the )?year|lo que va del? ano|"
        r"ano corrido|acum\w*\.? (?:no|en el|del|en) ano|acumulada anual|\bno ano\b|jahresbeginn|"
        r"debut de l.annee|inizio (?:dell.)?anno|начала года|початку року|poczatku roku|"
        r"yilbasindan|tahun kalender|上年12月|上年末",
    ),
    "year": _any(
        rf"{_previous(_YEAR)}|\b(?:12|twelve|doce|doze|douze|dodici|zwolf|on iki)\W?{_MONTH}",
        r"\b(?:4|four).quarter|year.(?:on|over|to).year|years? (?:ago|earlier|before)|"
        r"over (?:the|1|one|a) year|through.the.year|\by(?:o|/|-|-on?-|-to-)y\b|yoy\b|\b12 ?m\b|"
        r"\b[mt]\W?(?:t\W)?12\b|\b(?:r/r|a/a|г/г|v i a|pc1|anr|rch a|gy)\b|vorjahr|"
        r"(?:change|%) on (?:the )?year|year.ended|point.to.point|aret for|"
        r"inter.?an+ual|sur (?:un|1) an\b|"
        r"tendenzial|homolog|mezirocn|medzirocn|jaarmutatie|jahres(?:teuerung|verander|rate)|"
        r"arsforandring|arstakt|vuosimuutos|前年|上年同|同比|전년",
        rf"\b(?:same|corresponding|mism|mesm|meme|stess|analogiczn|stejn|соответству|аналогичн|"
        rf"відповідн)\w* (?:{_MONTH}|{_QUARTER}|period|okres|obdob|период|період)",
    ),
    "other": _any(rf"\b(?:[2369]|three|six|tres|seis|trois)\W?{_MONTH}|\b[36]m\b"),
    "month": _any(
        _previous(_MONTH),
        r"\bm(?:o|/|-|-o-|-to-)m\b|mom\b|month.(?:on|over|to).month|\bover (?:1|one|a|the) month|"
        r"\b(?:a|1|one) month (?:earlier|ago)|\b(?:1|one).month\b|\bm\W(?:t\W)?1\b|"
        r"\b(?:rch m|v m|м/м)\b|vormonat|sur (?:un|1) mois|\bno mes\b|mezimesic|medzimesac|"
        r"maandmutatie|manadsforandring|manedsendring|kuukausimuutos|monats(?:teuerung|verander)|"
        r"(?:change|%) on (?:the )?month|maneden for|前月|上月|전월|% ?a\.m\.|\bao mes\b",
    ),
    "quarter": _any(
        _previous(_QUARTER),
        r"\bq(?:o|/|-|-o-)q\b|qoq\b|quarter.(?:on|over|to).quarter|vorquartal|前期|전분기|"
        r"\b(?:a|1|one) quarter (?:earlier|ago)",
    ),
    "period": _any(
        _previous("(?:period|okres|obdob|период)"),
        r"period.(?:on|over|to).period|\bpch\b|congiuntural|vorperiode|环比",
    ),
}
# Weaker: 'monthly inflation' may be 12-month rates that come out monthly.
_OF_SPAN = {
    "year": r"\b(?:annual|yearly|annuel|anual|annu[ao]|jahrlich|yillik|roczn|годов|ετησι)",
    "month": r"\b(?:monthly|mensuel|mensu?al|mensil|monatlich|aylik|miesieczn|месячн|lunar|μηνιαι)",
    "quarter": r"\b(?:quarterly|trimestr(?:iel|al))",
}
_ADJECTIVES = {span: re.compile(_measured(adjective)) for span, adjective in _OF_SPAN.items()}
_PERCENT = _any(
    r"(?<![0-9])%|per ?cent|\bpct\b|pro[sz]ent|procent|pourcent|porcent|процент|відсот|yuzde|"
    rf"\b{_CHANGE}|\brch|前[年月]\w*比|率"
)
_SAYS_CHANGE = re.compile(rf"\b{_CHANGE}")
_MONTHLY_RATE = re.compile(r"(?:monthly|quarterly) (?:rate|%|percent)")
_PLAIN_RATES = re.compile(r"at (?:monthly|quarterly) rates")
_BESIDE_THE_POINT = _any(
    r"\b(?:excluding|excl\.|net of) (?:the )?(?:effects? of )?changes?\b",
    r"(?:monthly|quarterly|annual) (?:data|series)|(?:datos|donnees|dados|dati) \w+",
)
_AND = re.compile(r" (?:and|und|et|y|e|i|ve|и|och|og|en|es) ")
_PRICE_INDEX = re.compile(r"price ?index|preisindex|indice (?:\w+ ){1,2}(?:prix|prec|prezz)")
"""The name of the statistic, which says nothing about the units."""
_SAYS_RATE = re.compile(rf"\b{_RATE}")
_RATE_OF_INFLATION = re.compile(rf"infla\w+.?rate|\b{_RATE} (?:of |d\w*.)infla")
_INDEX = re.compile(r"\bind(?:ex|ice|eks)|index\b|endeks|wskaznik|индекс|індекс|δεικτ|指数|지수")
_PRICES = re.compile(r"cpi|hicp|\bipc|pce|vpi|kpi|price|deflator")
_PERCENT_OF = re.compile(r"(?:%|процентах|відсотків|percent) (?:к|до|of) ")
_HUNDRED = re.compile(r"= ?100(?![0-9])")
_FIXED_BASE = re.compile(r"(?:19|20)[0-9]{2}[^=;]{0,12}= ?100|base\W+(?:100\W+)?(?:19|20)[0-9]{2}")
_AVERAGE = re.compile(
    r"moving.{0,12}average|average (?:rate|change)|mv12|ortalama|narastaj|klouzav|stejnych 12|"
    r"(?:period|период)\w* с начала года|promedio (?:anual|12)|media (?:anual|dos ultimos)"
)
_POINTS = re.compile(r"(?i:index.?points|indexpunkte|points d.indice)|^[A-Z0-9]+_CH[G1]$")
"""Matches text as written, for the sake of FRED's codes."""
_JOINTS = re.compile(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2}|[0-9])|(?<=[0-9])(?=[A-Z][a-z])|_")
_LOGARITHM = re.compile(r"\b(log|ln|logarithm\w*)\b|\b(log|ln|l)(cpi|pce|price)")

_PERCENTAGES: frozenset[FileUnits] = frozenset(MEANINGS) - {"index"}
_MOVING_BASES = frozenset(units for units, meaning in MEANINGS.items() if meaning.unchanged)
PLAIN, LIKELY, HINT = 30.0, 7.0, 3.0
"""Weights of evidence, as log odds."""


class Claim(NamedTuple):
    """Words that favour some of the units over the others."""

    units: frozenset[FileUnits]
    weight: float


class Wording:
    """The text around a series. Its own headings count for more than the table's titles."""

    def __init__(self, column: Column, per_year: int, columns: Sequence[Column]) -> None:
        self._per_year, self._alone = per_year, len(columns) < 2
        # What all the series share is a title too, and a title may lie over the first series.
        others = [] if self._alone else spread(columns, 50)
        common = [p for p in column.parts if others and all(p in other.parts for other in others)]
        above = [*column.context, *common]
        shared = set(column.context) - {column.raw.section, *column.raw.parts[-1:]} | set(common)
        self._own = " ; ".join(_plain(part) for part in column.parts if part not in shared)
        self.names_points = any(_POINTS.search(part[:400]) for part in column.parts)
        self._above = list(dict.fromkeys(map(_plain, above)))
        if any("%" in str(cell) for cell in column.raw.cells[-12:]):
            self._own += " ; %"

    @property
    def names_logarithm(self) -> bool:
        return bool(_LOGARITHM.search(self._own))

    @property
    def names_rate(self) -> bool:
        return bool(_SAYS_RATE.search(self._own)) and not _INDEX.search(self._own)

    @property
    def names_prices(self) -> bool:
        """Or an index, or inflation."""
        return any(pattern.search(self._own) for pattern in (_PRICES, _INDEX, _INFLATION))

    @property
    def is_just_inflation(self) -> bool:
        """The usual heading of annualised rates, as in our own tables."""
        return self._own in ("inflation", "inflation rate", "infl", "pi")

    @property
    def names_average(self) -> bool:
        """Such as the average of the last twelve months on that of the twelve before."""
        return self._per_year > 1 and bool(_AVERAGE.search(self._own))

    @property
    def names_other_span(self) -> bool:
        """Such as a change over three months."""
        spans = _spans(self._own) or (self._spans_above() if self._alone else set())
        longer = {"other", "quarter"} if self._per_year == 12 else {"month"}
        return self._per_year > 1 and bool(spans) and spans <= longer

    @property
    def has_moving_base(self) -> bool:
        texts = [self._own] if _HUNDRED.search(self._own) else self._above
        return any(
            _HUNDRED.search(text) and _spans(text) and not _FIXED_BASE.search(text)
            for text in texts
        )

    def claims(self) -> list[Claim]:
        if own := self._on_span(self._own, PLAIN):
            return own + _on_base(self._own, PLAIN)
        own = _on_kind(self._own, PLAIN) + self._on_bare_adjective()
        says_index = any("index" in claim.units and claim.weight >= HINT for claim in own)
        if says_index and not self._alone:
            # The titles may be about the other series.
            return own + [Claim(units, weight / 3) for units, weight in self._claims_above()]
        return own + self._claims_above()

    def _claims_above(self) -> list[Claim]:
        lines = [(claims, text) for text in self._above if (claims := self._on_span(text, LIKELY))]
        if not lines:
            return _on_kind(" ; ".join(self._above), LIKELY)
        # A title may list all that a publication holds; a line that names one thing says more.
        (first, *rest), text = min(
            lines[::-1], key=lambda line: (-line[0][0].weight, len(line[0][0].units))
        )
        rivals = [c[0].units for c, _ in lines if c[0].weight == LIKELY and len(c[0].units) < 3]
        on_base = _on_base(f"{self._own} ; {text}", LIKELY)
        return [Claim(first.units.union(*rivals), first.weight), *rest, *on_base]

    def _on_bare_adjective(self) -> list[Claim]:
        """'Monthly' and 'Annual' side by side, as under a heading 'Change'."""
        spans = {
            span
            for span, adjective in _OF_SPAN.items()
            if any(re.fullmatch(rf"{adjective}\w*\W*", part) for part in self._own.split(" ; "))
        }
        named = self._units_over(spans) - _MOVING_BASES
        return (
            [Claim(named, 1.5 * HINT)] if named and self._per_year > 1 and not self._alone else []
        )

    def _spans_above(self) -> set[str]:
        return next((spans for text in self._above[::-1] if len(spans := _spans(text)) == 1), set())

    def _annualised_above(self) -> bool:
        """As in a table of changes from the preceding period, 'at annual rates'."""
        text = " ; ".join([self._own, *self._above])
        return "annualised" in _spans(text) and not _PLAIN_RATES.search(text)

    def _on_span(self, text: str, weight: float) -> list[Claim]:
        """From words such as 'on the previous month'."""
        spans = _spans(text)
        adjectives = {span for span, pattern in _ADJECTIVES.items() if pattern.search(text)}
        is_list = weight < PLAIN and _AND.search(text)
        named = self._units_over(spans | adjectives if is_list or not spans else spans)
        if not named:
            return []
        if "change" in named and self._annualised_above():
            return [Claim(frozenset({"rate"}), weight)]
        fixed = _FIXED_BASE.search(text) and not _PERCENT.search(text) and not adjectives
        if fixed or (is_list and _INDEX.search(_PRICE_INDEX.sub("", text))):
            return [Claim(named | {"index"}, LIKELY)]
        if "change" in named and self._per_year == 4 and "preceding period" in text:
            # The words of the US national accounts, whose quarterly changes are annualised.
            return [Claim(named | {"rate"}, weight)]
        if spans:
            return [Claim(named, weight)]
        if "year" in adjectives:  # An 'annual rate' may be an annualised one.
            return [Claim(named | {"rate"}, weight), Claim(named, HINT)]
        if _SAYS_CHANGE.search(text) or _MONTHLY_RATE.search(text):
            return [Claim(named, weight)]
        return [Claim(_PERCENTAGES, LIKELY), Claim(named, HINT)]

    def _units_over(self, spans: set[str]) -> frozenset[FileUnits]:
        if "annualised" in spans:
            return frozenset({"rate"})
        if self._per_year == 1:
            spans = {"year" for span in spans if span in ("year", "december", "period")}
        elif ("month" if self._per_year == 12 else "quarter") in spans:
            spans = spans | {"period"}
        return frozenset(units for units, meaning in MEANINGS.items() if meaning.span in spans)


def _on_base(text: str, weight: float) -> list[Claim]:
    """Whether changes are written as 2.5 or as 102.5."""
    if _HUNDRED.search(text) and not _FIXED_BASE.search(text):
        return [Claim(_MOVING_BASES, min(weight, LIKELY))]
    if _SAYS_CHANGE.search(text) or _SAYS_RATE.search(text) or "yoy" in text:
        return [Claim(frozenset(MEANINGS) - _MOVING_BASES, 1.5 * HINT)]
    is_ratio = _INDEX.search(text) or _PERCENT_OF.search(text)
    return [Claim(_MOVING_BASES | {"index"}, HINT)] if is_ratio else []


def _on_kind(text: str, weight: float) -> list[Claim]:
    """From words that tell an index from percentages, and no more."""
    percent = _PERCENT.search(text) or _RATE_OF_INFLATION.search(text)
    fixed, index = _FIXED_BASE.search(text), _INDEX.search(text)
    if percent and weight < PLAIN and (fixed or index):
        return []
    if percent:
        return [Claim(_PERCENTAGES, LIKELY if fixed else weight), *_on_base(text, weight)]
    if fixed:
        return [Claim(frozenset({"index"}), LIKELY if weight == PLAIN else 2 * HINT)]
    if _HUNDRED.search(text):  # The base is no year, so it may move.
        return [Claim(_MOVING_BASES | {"index"}, LIKELY), Claim(_MOVING_BASES, HINT / 2)]
    if index:
        return [Claim(_MOVING_BASES | {"index"}, HINT), Claim(frozenset({"index"}), HINT / 1.5)]
    if _SAYS_RATE.search(text):
        return [Claim(_PERCENTAGES - _MOVING_BASES, HINT / 2)]
    return [Claim(frozenset({"index"}), HINT / 3)] if _PRICES.search(text) else []


def _plain(text: str) -> str:
    """Codes such as cpi_yoy and taxa12Meses become words."""
    return _BESIDE_THE_POINT.sub("", " ".join(fold(_JOINTS.sub(" ", text[:400])).split()))


def _spans(text: str) -> set[str]:
    found = set()
    for span, pattern in _SPANS.items():
        text, count = pattern.subn(" ; ", text)
        if count:
            found.add(span)
    return found
