"""The vocabulary of tables, in the main European languages. All of it is in folded form."""

import re
import unicodedata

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


_CALENDARS = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber maerz april mai juni juli august september oktober november desember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gener febrer març abril maig juny juliol agost setiembre octubre novembre desembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari marts april maj juni juli augusti september oktober november december",
    "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesäkuu heinäkuu elokuu syyskuu lokakuu "
    "marraskuu joulukuu",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad "
    "grudzień",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada "
    "grudnia",
    "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec",
    "január február március április május június július augusztus szeptember október november "
    "december",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie "
    "decembrie",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "ιανουάριος φεβρουάριος μάρτιος απρίλιος μάιος ιούνιος ιούλιος αύγουστος σεπτέμβριος "
    "οκτώβριος νοέμβριος δεκέμβριος",
)


def _months() -> dict[str, int]:
    """Every name, and every abbreviation of three letters or more that can mean only one month."""
    names = {name: n for year in _CALENDARS for n, name in enumerate(fold(year).split(), 1)}
    meanings: dict[str, set[int]] = {}
    for name, month in names.items():
        for length in range(3, len(name)):
            meanings.setdefault(name[:length], set()).add(month)
    short = {start: min(months) for start, months in meanings.items() if len(months) == 1}
    return short | {"mar": 3, "mrz": 3, "mrt": 3} | names


MONTHS = _months()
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

MONTH_WORDS = _set(
    "m mm month months mo mon monat monate mois mes meses mese maand månad måned kuukausi "
    "miesiąc měsíc hónap ay месяц 月 월"
)
QUARTER_WORDS = _set(
    "q t k kw kv qtr qrt qu quart quarter quarters quartal quartale trim trimestre kwartaal "
    "kvartal kwartał vj vierteljahr neljännes čtvrtletí negyedév çeyrek кв квартал"
)
HALF_WORDS = _set("h s hj half sem semester semestre halbjahr halfjaar")
YEAR_WORDS = _set(
    "a y jj yr year years annual annuel annuelle année an anual año ano anno annuo annua jahr "
    "jaar år vuosi rok év yıl год average avg ave mean moyenne media promedio durchschnitt "
    "jahresdurchschnitt gemiddelde jaargemiddelde årsmedel total"
)
DAY_WORDS = _set("day tag jour día giorno dag")
FILLERS = _set(
    "de del of to st nd rd th e er re eme o º p r prov provisional provisoire prel preliminary "
    "revised est г 年 日 期 년 monday tuesday wednesday thursday friday saturday sunday"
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
