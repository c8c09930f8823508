"""Made-up files in the shapes that publishers and their users produce."""

import calendar
import datetime
import gzip
import io
import zipfile

import pandas as pd
import pytest

from core.data.reader import read_table
from tests.tables import assert_same, delimited, prices, transposed, workbook

CPI, FOOD, QUARTERLY = prices(), prices(base=120), prices(frequency="Q")
BOTH = {"All items": CPI, "Food": FOOD}
NAMES = list(calendar.month_abbr)[1:]
LAYOUTS = {}


def layout(column=None, expected=CPI):
    return lambda make: LAYOUTS.setdefault(make.__name__, (make, column, expected))


def comma(value):
    return str(value).replace(".", ",")


def by_year(values):
    return [[year, *part] for year, part in values.groupby(values.index.year)]


@layout()
def no_headings():
    return delimited(CPI.items(), "\t")


@layout()
def dates_after_values_and_row_numbers():
    return delimited([["", "CPI", "Month"], *([i, v, p] for i, (p, v) in enumerate(CPI.items()))])


@layout()
def date_beside_year_and_month():
    rows = [[p.year, p.month, f"{p}-01", v] for p, v in CPI.items()]
    return delimited([["year", "month", "date", "cpi"], *rows])


@layout()
def year_month_and_day():
    rows = [[1, p.month, p.year, v] for p, v in CPI.items()]
    return delimited([["Day", "Month", "Year", "CPI"], *rows])


@layout()
def unnamed_year_and_month_numbers():
    return delimited([[p.year, p.month, v] for p, v in CPI.items()], " ")


@layout()
def aligned_with_spaces():
    lines = ["Title:  Consumer prices", "Range:  2019-01-01 to 2021-12-01", "", "DATE       VALUE"]
    return "\n".join(lines + [f"{p}-01 {v:7.1f}" for p, v in CPI.items()]).encode()


@layout()
def newest_first_with_codes_and_metadata():
    rows = [
        ["Libellé", "Indice des prix - Base 2015 - Ensemble", "Codes"],
        ["idBank", "001759970", ""],
    ]
    rows += [["Dernière mise à jour", "14/01/2022 08:45", ""], ["Période", "", ""]]
    return delimited(rows + [[p, v, "A"] for p, v in CPI[::-1].items()], ";", "utf-8-sig")


@layout()
def metadata_with_numbers_and_a_flag_column():
    rows = [["", "BBX1.M.DE.N", "BBX1.M.DE.N_FLAGS"], ["", "Verbraucherpreisindex", ""]]
    rows += [
        ["Dezimalstellen", 1, ""],
        ["Einheit", "2020=100", ""],
        ["Stand vom", "13.01.2022", ""],
    ]
    rows += [[p, comma(v), "Vorläufig" * (p.month == 12)] for p, v in CPI.items()]
    return delimited([*rows, ["", "Quelle: 2021", ""]], ";", "cp1252")


@layout()
def long_with_index_and_rates():
    rows = [["Grupos", "Tipo de dato", "Periodo", "Total"]]
    for name, values in (("Índice general", CPI), ("01 Alimentos", FOOD)):
        for kind, numbers in (("Índice", values), ("Variación mensual", values.diff().round(1))):
            rows += [[name, kind, p.strftime("%YM%m"), comma(v)] for p, v in numbers[::-1].items()]
    return delimited(rows, ";", "cp1252")


@layout("FRA")
def long_with_codes_labels_and_mixed_frequencies():
    rows = [
        [
            "REF_AREA",
            "Area",
            "FREQ",
            "TIME_PERIOD",
            "OBS_VALUE",
            "OBS_STATUS",
            "BASE_PER",
            "UNIT_MULT",
        ]
    ]
    for code, name, values in (("DEU", "Germany", FOOD), ("FRA", "France", CPI)):
        rows += [[code, name, "A", y, 100.5, "A", 2015, 0] for y in (2019, 2020)]
        shuffled = values.sample(frac=1, random_state=0)
        rows += [[code, name, "M", p, v, "AP"[p.month % 2], 2015, 0] for p, v in shuffled.items()]
    return delimited(rows)


@layout("134")
def long_with_numeric_keys():
    rows = [[code, p, values[p]] for p in CPI.index for code, values in ((111, FOOD), (134, CPI))]
    return delimited([["country", "date", "cpi"], *rows])


@layout("000000 CPI_1")
def long_with_years_after_their_months():
    rows = [["ID", "Categorie", "Perioden", "CPI_1", "Jaarmutatie_2"]]
    for code, values in (("000000", CPI), ("010000", FOOD)):
        for p, v in values.items():
            rows.append([len(rows) * 3, code, p.strftime("%YMM%m"), f"  {v}", round(v % 3, 1)])
            if p.month == 12:
                rows.append([len(rows) * 3, code, f"{p.year}JJ00", 100, "   ."])
    return delimited(rows, ";")


@layout("All items")
def long_with_years_and_months_far_apart():
    rows = [
        [
            "statistics_code",
            "time",
            "1_code",
            "1_attribute_code",
            "1_label",
            "item",
            "value",
            "value_q",
        ]
    ]
    for name, values in BOTH.items():
        rows += [
            [61111, p.year, "MONAT", f"MONAT{p.month:02}", NAMES[p.month - 1], name, comma(v), "e"]
            for p, v in values.items()
        ]
    return delimited(rows, ";")


@layout()
def long_with_keys_written_once():
    rows = [
        [name if p == CPI.index[0] else "", p, v] for name in BOTH for p, v in BOTH[name].items()
    ]
    return delimited([["Item", "Month", "Index"], *rows])


@layout()
def year_written_once():
    rows = [[p.year if p.month == 1 else "", NAMES[p.month - 1], v] for p, v in CPI.items()]
    return workbook(a=[["Table 1"], [], ["", "", "CPI"], *rows, [], ["Source: made up"]])


@layout()
def year_written_once_newest_first():
    rows = [[p.year if p.month == 12 else "", NAMES[p.month - 1], v] for p, v in CPI[::-1].items()]
    return delimited(rows)


@layout()
def year_written_beside_january_newest_first():
    rows = [[p.year if p.month == 1 else "", NAMES[p.month - 1], v] for p, v in CPI[::-1].items()]
    return delimited([["", "", "CPI"], *rows])


@layout()
def months_under_their_year():
    rows = [["Period", "CPI"]]
    for year, *values in by_year(CPI):
        rows += [[year, ""], *zip(NAMES, values, strict=True)]
    return delimited(rows)


@layout()
def years_by_months():
    rows = [[*row, 101.5, 2.1] for row in by_year(CPI)]
    return delimited([["Index 2015=100"], ["Year", *NAMES, "Average", "Dec-Dec"], *rows])


@layout()
def years_by_numbered_months():
    return workbook(a=[["Rok", *range(1, 13)], *by_year(CPI)[::-1]])


@layout()
def months_by_years():
    return delimited(transposed([["", *NAMES, "Year"], *([*r, 100.1] for r in by_year(CPI))]))


@layout(expected=CPI[:12])
def one_year_by_months():
    return delimited([["Year", *NAMES], *by_year(CPI[:12])])


@layout(expected=QUARTERLY)
def years_by_quarters():
    return delimited([["", "I", "II", "III", "IV", "Year"], *([*r, 1] for r in by_year(QUARTERLY))])


@layout("Food", FOOD)
def years_by_months_for_each_item():
    rows = [[name, *row] for name, values in BOTH.items() for row in by_year(values)]
    return delimited([["Item", "Year", *NAMES], *rows])


@layout("Food", FOOD)
def years_by_months_stacked():
    rows = [["Consumer prices"]]
    for name, values in BOTH.items():
        rows += [[], [name], ["Year", *NAMES], *by_year(values)]
    return workbook(a=rows)


@layout("Food", FOOD)
def stacked():
    rows = []
    for name, values in BOTH.items():
        rows += [["Date", name], *values.items(), []]
    return delimited(rows)


@layout("Food", FOOD[6:])
def side_by_side():
    left, right = list(CPI.items()), [*FOOD[6:].items(), *[("", "")] * 6]
    rows = [[*a, "", *b] for a, b in zip(left, right, strict=True)]
    return delimited([["Date", "All items", "", "Date", "Food"], *rows])


@layout()
def wide_with_merged_years_and_weights():
    rows = [["", "", *(p.year if p.month == 1 else "" for p in CPI.index)]]
    rows += [["Item", "Weight", *NAMES * 3], ["Food", 151.2, *FOOD], ["All items", 1000, *CPI]]
    return workbook(a=[["Prices"], *rows])


@layout("Germany")
def wide_with_flags_between_periods():
    def spaced(cells, filler):
        return [each for cell in cells for each in (cell, filler)]

    rows = [["Data extracted on 01/02/2022 10:00"], ["Last updated:", "20/01/2022 11:00"], []]
    rows += [["Unit of measure", "", "Index, 2015=100"], ["TIME", *spaced(map(str, CPI.index), "")]]
    rows += [["GEO (Labels)"], ["Germany", *spaced(CPI, "")], ["Spain", *spaced(FOOD, "p")]]
    return workbook(
        Summary=[["Contents"], ["Sheet 1", "Monthly"]], Data=[*rows, [":", "not available"]]
    )


@layout("Spain", FOOD)
def wide_with_a_heading_for_each_run_of_dates():
    rows = [["Geography", "Germany", *[""] * 35, "Spain", *[""] * 35]]
    return delimited([*rows, ["Item", *CPI.index, *CPI.index], ["All items", *CPI, *FOOD]])


@layout()
def wide_in_yearly_blocks():
    rows = []
    for year in (2019, 2020, 2021):
        part = CPI[str(year)]
        rows += [["", *part.index], ["All items", *part], ["Food", *FOOD[str(year)]], []]
    return delimited(rows)


@layout("Index Australia", QUARTERLY)
def workbook_with_a_contents_sheet():
    names = ["Index Numbers ; All groups ; Sydney ;", "Index Numbers ; All groups ; Australia ;"]
    names.append("Percentage Change from Previous Period ; All groups ; Australia ;")
    first, last = datetime.date(2019, 3, 1), datetime.date(2027, 12, 1)
    contents = [["Data Item Description", "Series ID", "Series Start", "Series End", "No. Obs."]]
    contents += [
        [name, f"A{i}K", first.replace(month=3 + 3 * i), last, 36 - i]
        for i, name in enumerate(names)
    ]
    rows = [["", *names], ["Unit", "Index Numbers", "Index Numbers", "Percent"]]
    rows += [
        ["Collection Month", 3, 3, 3],
        ["Series Start", *[first] * 3],
        ["Series End", *[last] * 3],
    ]
    rows += [["No. Obs", 36, 36, 36], ["Series ID", "A0K", "A1K", "A2K"]]
    rows += [[datetime.date(p.year, p.month, 1), v + 1, v, v % 2] for p, v in QUARTERLY.items()]
    return workbook(Index=contents, Data1=rows)


@layout()
def japanese_with_weights():
    rows = [
        ["類・品目", "総合", "生鮮食品を除く総合"],
        ["Group/Item", "All items", "Less fresh food"],
    ]
    rows += [["類・品目符号", "0001", "0161"], ["ウエイト", 10000, 9604]]
    return delimited(
        rows + [[p.strftime("%Y%m"), v, FOOD[p]] for p, v in CPI.items()], ",", "cp932"
    )


@layout()
def titles_with_dates_and_marked_gaps():
    rows = [["Banco"], ["Fecha de consulta: 20/01/2022 10:00:00"], ["2022-01-20"], []]
    rows += [
        ["Título", "Índice general"],
        ["Periodo disponible", "Ene 2019 - Dic 2021"],
        ["Fecha", "SP1"],
    ]
    rows += [["01/12/2018", "N/E"], *([p.strftime("01/%m/%Y"), v] for p, v in CPI.items())]
    return delimited(rows, ",", "cp1252")


@layout("Food", FOOD)
def a_sheet_for_each_series():
    return workbook(**{name: [[str(p), v] for p, v in BOTH[name].items()] for name in BOTH})


@layout(expected=prices("1990", 30, "Y", 1990).round())
def values_that_look_like_years():
    values = prices("1990", 30, "Y", 1990).round()
    return delimited([["Year", "Index"], *([p, int(v)] for p, v in values.items())])


@layout()
def declared_separator_and_stray_quote():
    return b'sep=|\n"Prices\n' + delimited([["date", "CPI"], *CPI.items()], "|")


@layout("All items Index")
def periods_inside_headings():
    headings = [f"{kind} {p.strftime('%YM%m')}" for kind in ("Index", "Change") for p in CPI.index]
    return delimited([["group", *headings], *([k, *v, *v % 2] for k, v in BOTH.items())])


@layout()
def names_after_the_values():
    return delimited([[*CPI.index, "Item"], [*FOOD, "Food"], [*CPI, "All items"]])


@layout()
def dates_under_the_last_update():
    rows = [["", *BOTH], ["last update", "2022-01-13 08:00:00", "2022-01-14 08:00:00"]]
    return delimited([*rows, *([p, v, FOOD[p]] for p, v in CPI.items())])


@layout()
def dates_of_release_beside_those_of_the_values():
    rows = [[(p + 1).strftime("%Y-%m-14"), p, v] for p, v in CPI.items()]
    return delimited([["Release date", "Month", "CPI"], *rows])


@layout()
def a_total_under_the_years():
    return delimited([["Year", *NAMES], *by_year(CPI), ["Average", *CPI[:12] + 1]])


@layout()
def quoted_and_padded():
    rows = [['"ID      "', f'"{p.year}"', f'"M{p.month:02}"', f'"{v:12}"'] for p, v in CPI.items()]
    return delimited(rows, "\t")


@layout()
def gzipped():
    return gzip.compress(delimited(CPI.items()))


@layout()
def zipped_with_metadata():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("1_MetaData.csv", "Title,Prices")
        archive.writestr("1.csv", delimited(CPI.items()))
    return buffer.getvalue()


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    make, column, expected = LAYOUTS[name]
    series = read_table(make()).series(column)
    assert_same(series, expected)
    assert series.units == "index"


def test_mixed_frequencies_give_the_highest_unless_another_is_asked_for():
    annual = prices("2019", 3, "Y")
    table = read_table(delimited([*annual.items(), *QUARTERLY[:12].items(), *CPI.items()]))
    (column,) = table.columns
    assert (column.frequency, column.count) == ("monthly", 36)
    assert (column.start, column.end) == (pd.Period("2019-01"), pd.Period("2021-12"))
    assert "not the quarterly or annual ones" in table.series().notes[0]
    assert_same(table.series(frequency="annual"), annual)


def test_a_frequency_that_the_file_lacks_is_averaged_over_complete_periods():
    series = read_table(delimited(CPI[:8].items())).series(frequency="quarterly")
    assert series.values.tolist() == pytest.approx([CPI[:3].mean(), CPI[3:6].mean()])


def test_frame_holds_every_series():
    rows = [[name, p, v] for name, values in BOTH.items() for p, v in values.items()]
    pd.testing.assert_frame_equal(read_table(delimited(rows)).frame(), pd.DataFrame(BOTH))
