"""Files in the manner of statistics offices and central banks. All their numbers are simulated."""

import numpy as np
from babel.dates import format_date

from benchmarks.units import published, simulated_prices
from core.data.reader.vocabulary import ROMAN
from tests.tables import delimited, transposed, workbook

PRICES = simulated_prices(np.random.default_rng(0), "moderate", 60)
FOOD = simulated_prices(np.random.default_rng(1), "moderate", 60).set_axis(PRICES.index)
MONTHS = PRICES.index[24:]
YEARS = list(dict.fromkeys(MONTHS.year))
OFFICES = {}
"""By name: the maker of the file, and the units of what each text for --column picks."""


def office(cases):
    return lambda make: OFFICES.setdefault(make.__name__, (make, cases))


def figures(units, prices=PRICES, comma=False):
    values = published(prices, units, 2)
    return [f"{value:.2f}".replace(".", ",") for value in values] if comma else values.tolist()


def dates(pattern, locale="en"):
    return [format_date(month.start_time, pattern, locale) for month in MONTHS]


def down(*columns):
    return transposed(columns)


def grid(units, comma=False):
    """A row for each year."""
    values = dict(zip(MONTHS, figures(units, comma=comma), strict=True))
    january = {year: MONTHS[0] + 12 * (year - YEARS[0]) - MONTHS[0].month + 1 for year in YEARS}
    return [[year, *(values.get(january[year] + n, "") for n in range(12))] for year in YEARS]


def names(locale, pattern="LLLL"):
    year = sorted(MONTHS[:12], key=lambda month: month.month)
    return [format_date(month.start_time, pattern, locale) for month in year]


def once(items):
    return [item if i == 0 or item != items[i - 1] else "" for i, item in enumerate(items)]


@office({None: "index", "no mês": "change", "no ano": "year-to-date", "12 meses": "change-on-year"})
def ibge_historical():
    rows = [["SÉRIE HISTÓRICA DO IPCA"], [], ["", "", "NÚMERO ÍNDICE", "VARIAÇÃO (%)"]]
    rows += [["ANO", "MÊS", "(DEZ 93 = 100)", "NO MÊS", "NO ANO", "12 MESES"]]
    months = [name.upper().rstrip(".") for name in dates("MMM", "pt")]
    kinds = ("index", "change", "year-to-date", "change-on-year")
    return workbook(a=rows + down(once(MONTHS.year.tolist()), months, *map(figures, kinds)))


@office({None: "year-to-date"})
def ibge_sidra():
    rows = [["Tabela 1737 - IPCA - número-índice, variação mensal e acumulada em 12 meses"]]
    rows += [["Variável - IPCA - Variação acumulada no ano (%)"], ["Brasil", "Mês"]]
    rows += [["", *dates("MMMM y", "pt")], ["Brasil", *figures("year-to-date", comma=True)]]
    return delimited(rows, ";", "utf-8-sig")


@office({None: "change"})
def banco_central_do_brasil():
    rows = [["Data", "433 - Índice nacional de preços ao consumidor-amplo (IPCA) - Var. % mensal"]]
    return delimited(rows + down(dates("MM/y"), figures("change", comma=True)), ";", "cp1252")


@office({None: "change"})
def banco_central_do_brasil_service():
    return delimited(
        [["data", "valor"], *down(dates("dd/MM/y"), figures("change", comma=True))], ";"
    )


@office({None: "change-on-year"})
def statistics_canada():
    rows = [["Consumer Price Index, monthly, percentage change, not seasonally adjusted"]]
    rows += [["Frequency: Monthly"], ["12-month percentage change"], ["Geography", "Canada"]]
    rows += [["Products", *dates("MMMM y")], ["", "Percent"]]
    rows += [["All-items", *figures("change-on-year")], ["Food", *figures("change-on-year", FOOD)]]
    return delimited(rows)


def ons(title, units):
    rows = [["Title", title], ["CDID", "D7OE"], ["PreUnit", ""], ["Unit", "%"]]
    return delimited(rows + down([d.upper() for d in dates("y MMM")], figures(units)))


@office({None: "change"})
def ons_monthly_rate():
    return ons("CPI MONTHLY RATE 00: ALL ITEMS 2015=100", "change")


@office({None: "change-on-year"})
def ons_annual_rate():
    return ons("CPI ANNUAL RATE 00: ALL ITEMS 2015=100", "change-on-year")


GUS = {
    "Grudzień poprzedniego roku = 100": "december-100",
    "Poprzedni miesiąc = 100": "previous-period-100",
    "Analogiczny miesiąc poprzedniego roku = 100": "previous-year-100",
}


@office(GUS)
def gus_grids():
    rows = [["Wskaźniki cen towarów i usług"], ["Rok", *map(str.upper, ROMAN)]]
    for heading, units in GUS.items():
        rows += [[heading], *grid(units, comma=True)]
    return delimited(rows, ";", "iso8859-2")


CZSO = {
    "průměr roku 2015 = 100": "index",
    "předchozí měsíc = 100": "previous-period-100",
    "stejné období předchozího roku = 100": "previous-year-100",
}


@office(CZSO | {None: "index"})
def czso():
    rows = [["Index spotřebitelských cen"], ["Rok", "Měsíc", *CZSO]]
    values = [figures(units, comma=True) for units in CZSO.values()]
    return delimited(rows + down(MONTHS.year, dates("LLLL", "cs"), *values), ";", "cp1250")


@office({None: "previous-period-100"})
def rosstat():
    rows = [["Индексы потребительских цен"], ["", *YEARS[:-1], f"{YEARS[-1]}1)"]]
    rows += [["к концу предыдущего месяца"]]
    body = transposed(grid("previous-period-100", comma=True))[1:]
    rows += [[name, *row] for name, row in zip(names("ru"), body, strict=True)]
    rows += [["к декабрю предыдущего года"], ["декабрь", *["105,10"] * len(YEARS[1:]), "104,851)"]]
    return delimited(rows, ";", "cp1251")


@office({None: "december-100"})
def ukrstat():
    rows = [["Індекси споживчих цін"], ["(відсотків до грудня попереднього року)"]]
    return workbook(a=[*rows, ["", *names("uk")], *grid("december-100")])


@office({None: "index", "Vorjahresmonat": "change-on-year", "Vormonat": "change"})
def destatis():
    rows = [["Verbraucherpreisindex: Deutschland, Monate"]]
    changes = ["Veränderung zum Vorjahresmonat", "Veränderung zum Vormonat"]
    rows += [["", "", "Verbraucherpreisindex", *changes], ["", "", "2020=100", "in (%)", "in (%)"]]
    values = [figures(units, comma=True) for units in ("index", "change-on-year", "change")]
    return delimited(rows + down(MONTHS.year, dates("MMMM", "de"), *values), ";", "cp1252")


@office({"Glissement annuel": "change-on-year", "Variation mensuelle": "change"})
def insee():
    name = "Indice des prix à la consommation - Base 2015 - {} - Ensemble des ménages"
    rows = [["Libellé", name.format("Glissement annuel"), name.format("Variation mensuelle")]]
    rows += [["idBank", "001761313", "001762010"], ["Période"]]
    return delimited(rows + down(MONTHS, figures("change-on-year"), figures("change"))[::-1], ";")


INEGI = {
    "Inflación mensual": "change",
    "Inflación mensual interanual": "change-on-year",
    "Inflación acumulada anual": "year-to-date",
}


@office(INEGI)
def inegi():
    rows = [["Instituto Nacional de Estadística y Geografía"], ["Título", *INEGI]]
    rows += [["Periodicidad", *["Mensual"] * 3], ["Unidad", *["Porcentajes"] * 3]]
    return delimited(
        rows + down(dates("MMM y", "es_MX"), *map(figures, INEGI.values())), ",", "cp1252"
    )


TURKSTAT = {
    "Endeks": "index",
    "Bir önceki aya göre değişim (%)": "change",
    "Bir önceki yılın Aralık ayına göre değişim (%)": "year-to-date",
    "Bir önceki yılın aynı ayına göre değişim (%)": "change-on-year",
}


@office(TURKSTAT)
def turkstat():
    rows = [["Tüketici fiyat endeksi ve değişim oranları"], ["Yıl", *names("tr")]]
    for heading, units in TURKSTAT.items():
        rows += [["", heading], *grid(units, comma=True)]
    return delimited(rows, ";", "cp1254")


@office({"RCH_M": "change", "RCH_A": "change-on-year", None: "index"})
def eurostat_codes():
    rows = [["freq,unit,coicop,geo\\TIME_PERIOD", *MONTHS]]
    for code, units in (("I15", "index"), ("RCH_A", "change-on-year"), ("RCH_M", "change")):
        rows.append([f"M,{code},CP00,PL", *figures(units)])
    return delimited(rows, "\t")


@office({"Poland": "change"})
def eurostat_workbook():
    rows = [["Dataset:", "HICP - monthly data (monthly rate of change) [prc_hicp_mmor]"], []]
    rows += [["Time frequency", "", "Monthly"], ["Unit of measure", "", "Monthly rate of change"]]
    rows += [[], ["TIME", *map(str, MONTHS)], ["GEO (Labels)"]]
    return workbook(a=[*rows, ["Spain", *figures("change", FOOD)], ["Poland", *figures("change")]])


OECD = {"Growth rate, over 1 year": "change-on-year", "Growth rate, period on period": "change"}


@office(OECD)
def oecd():
    rows = [
        ["REF_AREA", "Frequency", "Unit of measure", "Transformation", "TIME_PERIOD", "OBS_VALUE"]
    ]
    for (name, units), unit in zip(OECD.items(), ("Percent per annum", "Percent"), strict=True):
        rows += [["MEX", "Monthly", unit, name, *pair] for pair in down(MONTHS, figures(units))]
    return delimited(rows)


IMF = {
    "Index": "index",
    "Percentage change, Corresponding period previous year, Percent": "change-on-year",
    "Percentage change, Previous period, Percent": "change",
}


@office({"PCPI_0": "index", "PCPI_1": "change-on-year", "PCPI_2": "change"})
def imf():
    rows = [["Country Name", "Indicator Name", "Indicator Code", *dates("y'M'M")]]
    for n, (name, units) in enumerate(IMF.items()):
        rows.append(
            ["Ghana", f"Consumer Price Index, All items, {name}", f"PCPI_{n}", *figures(units)]
        )
    return delimited(rows)


@office({"Index": "index", "Annual rate": "change-on-year", "Monthly rate of change": "change"})
def eurostat_long():
    name = "HICP - ECOICOP ver.2 - indices and rates of change, monthly data"
    rows = [["STRUCTURE_NAME", "freq", "unit", "geo", "TIME_PERIOD", "OBS_VALUE"]]
    for unit, units in (
        ("Index, 2025=100", "index"),
        ("Annual rate of change", "change-on-year"),
        ("Monthly rate of change", "change"),
    ):
        rows += [[name, "Monthly", unit, "Türkiye", *pair] for pair in down(MONTHS, figures(units))]
    return delimited(rows)


@office({"Mensual": "change", "Anual": "change-on-year", "Acumulada": "year-to-date"})
def merged_headings():
    rows = [["", "", "Variación porcentual"], ["Año", "Mes", "Mensual", "Acumulada", "Anual"]]
    values = map(figures, ("change", "year-to-date", "change-on-year"))
    return workbook(a=rows + down(MONTHS.year.tolist(), dates("MMMM", "es"), *values))


@office({"v1": "index", "C2": "change-on-year"})
def legend_above():
    rows = [["SERIES"], ["id", "label"], ["V1", "Total CPI"]]
    rows += [["C2", "Core, percentage change over 1 year ago"], ["C3", "Monthly change"], []]
    rows += [["OBSERVATIONS"], ["date", "v1", "C2"], ["", "-", "-"]]
    return delimited(rows + down(MONTHS, figures("index"), figures("change-on-year")))


@office({None: "rate"})
def bea():
    rows = [["Table 2.3.7. Percent Change From Preceding Period in Prices"]]
    rows += [["[Percent] Seasonally adjusted at annual rates"], ["Line", "", *dates("y'M'MM")]]
    return delimited([*rows, [1, "Personal consumption expenditures", *figures("rate")]])


@office({"Food, Percent change": "change"})
def sections_of_rows():
    rows = [["Item", *dates("MMM y")], ["Index, 2017=100"]]
    rows += [["Food", *figures("index")], ["Fuel", *figures("index", FOOD)]]
    rows += [["Percent change from preceding month"]]
    return workbook(a=[*rows, ["Food", *figures("change")], ["Fuel", *figures("change", FOOD)]])


@office({None: "previous-year-100"})
def hungary():
    rows = [["Fogyasztóiár-index (előző év azonos időszaka = 100,0%)"], ["Év", "Hónap", "Összesen"]]
    years = once([f"{year}." for year in MONTHS.year])
    values = figures("previous-year-100", comma=True)
    return delimited(rows + down(years, dates("MMMM", "hu"), values), ";", "cp1250")


@office({None: "index"})
def croatia():
    return delimited([["Godina", *names("hr")], *grid("index", comma=True)], ";", "cp1250")


@office({None: "change"})
def indonesia():
    return workbook(a=[["Inflasi Bulanan (M-to-M) (Persen)"], ["", *names("id")], *grid("change")])


@office({"전월비": "change", "전년동월비": "change-on-year", None: "index"})
def korea():
    rows = [["항목", *dates("y.MM")], ["소비자물가지수", *figures("index")]]
    rows += [["전월비(%)", *figures("change")], ["전년동월비(%)", *figures("change-on-year")]]
    return delimited(rows, ",", "cp949")


@office({None: "change-on-year"})
def japan():
    rows = [["年月", "総合 前年同月比"], *down(dates("y年M月"), figures("change-on-year"))]
    return delimited(rows, ",", "cp932")


@office({"CPURNSA Index": "index", "CPI CHNG Index": "change", "ECCPEMUY Index": "change-on-year"})
def tickers():
    rows = [["", "CPURNSA Index", "CPI CHNG Index", "ECCPEMUY Index"], ["Dates", *["PX_LAST"] * 3]]
    values = map(figures, ("index", "change", "change-on-year"))
    return workbook(a=rows + down([month.end_time.date() for month in MONTHS], *values))


UNKNOWN = {
    "a": "previous-year-100",
    "b": "change",
    "c": "december-100",
    "d": "index",
    "e": "year-to-date",
    "f": "previous-period-100",
}


@office(UNKNOWN)
def unknown_language():
    return delimited([["", *UNKNOWN], *down(MONTHS, *map(figures, UNKNOWN.values()))])
