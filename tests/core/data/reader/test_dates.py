import datetime

import pandas as pd
import pytest

from core.data.reader import read_table
from core.errors import InputError
from tests.tables import assert_same, delimited, prices, transposed, workbook

ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]
MONTHS = """%Y-%m|%Y-%m-01|%Y/%m|%Y.%m|%Y. %m|%Y:%m|%Y%m|%Y%m01|%YM%m|%Y-M%m|%YMM%m|%Ym{m}
%m/%Y|{m}.%Y|%Y-%m-{d}
%Y %b|%Y%b|%b-%y|%y-%b|%b %Y|%B %Y (p)|%b. %Y*|%B, %Y|01-%b-%Y|{d} %b %y|%B 1, %Y|1st %B %Y|01%b%Y
01/%m/%Y|%m/01/%Y|{m}/1/%y|{d}.%m.%Y|%m/{d}/%Y|%y-%m-01|%Y-%m-01 00:00:00|%Y-%m-{d}T00:00:00Z
{m}/1/%Y 12:00:00 AM|%Y年{m}月|%Y00%m%m|%Y {roman}|{roman}/%Y|{fraction:.3f}|{serial}|{dotted:g}"""
QUARTERS = """%YQ%q|%Y-Q%q|%Y Q%q|%Y:Q%q|Q%q %Y|Q%q-%Y|%qQ%Y|%qQ%y|%yQ%q|Q%q %y|%YT%q|T%q %Y|%YK%q
%YKW0%q|%Y %qe kwartaal|%q. Quartal %Y|%qer trimestre %Y|{roman} trimestre %Y|%Y {roman}|%Y:%q|%Y.%q
%Y%q|%b-%Y|%b Qtr %Y|%Y-%m-{d}|%Y-%m-01|{fraction}|%Y {first}-%b"""
YEARS = "%Y|%Y*|%Y (p)|%YJJ00|%Y-01-01|31/12/%Y|01/07/%Y|%Y Annual|%Y.0|%Y/{next}|%Y年|%Y000000"


def written(period, pattern):
    last = period.asfreq("D", "end")
    part, parts = (period.month, 12) if period.freqstr == "M" else (period.quarter, 4)
    text = pattern.format(
        m=period.month,
        d=last.day,
        roman=ROMAN[part - 1],
        fraction=period.year + (part - 1) / parts,
        serial=(datetime.date(last.year, last.month, 1) - datetime.date(1899, 12, 30)).days,
        dotted=0,
        first=period.asfreq("M", "start").strftime("%b"),
        next=str(period.year + 1)[2:],
    )
    if "dotted" in pattern:
        return str(round(period.year + period.month / 100, 2))
    return period.strftime(text)


@pytest.mark.parametrize(
    ("frequency", "pattern"),
    [
        (frequency, pattern)
        for frequency, patterns in (("M", MONTHS), ("Q", QUARTERS), ("Y", YEARS))
        for pattern in patterns.replace("\n", "|").split("|")
    ],
)
def test_spellings_of_periods(frequency, pattern):
    expected = prices("1999-03", 26, frequency)
    rows = [["", "CPI"], *([written(p, pattern), value] for p, value in expected.items())]
    for layout in (rows, transposed(rows)):
        assert_same(read_table(delimited(layout, ";")).series(), expected)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Jän Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez", "cp1252"),
        ("janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.", "cp1252"),
        ("janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.", "mac-roman"),
        ("Ene Feb Mar Abr May Jun Jul Ago Sep Oct Nov Dic", "ascii"),
        ("Gen Feb Mar Apr Mag Giu Lug Ago Set Ott Nov Dic", "ascii"),
        ("jan fev março abr maio jun jul ago set out nov dez", "cp850"),
        ("jan feb mrt apr mei jun jul aug sep okt nov dec", "ascii"),
        ("styczeń lut mar kwi maj cze lip sie wrzesień październik lis grudzień", "cp1250"),
        ("leden únor březen duben květen červen červenec srpen září říjen lis prosinec", "cp1250"),
        ("tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu", "utf-8"),
        ("Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık", "cp1254"),
        ("январь февраль март апрель май июнь июль август сент окт ноябрь декабрь", "cp1251"),
    ],
)
def test_month_names(names, encoding):
    expected = prices()
    rows = [[f"{names.split()[p.month - 1]} {p.year}", v] for p, v in expected.items()]
    assert_same(read_table(delimited(rows, ";", encoding)).series(), expected)


def test_day_or_month_first_is_asked_when_both_fit():
    data = b"date,CPI\n02/01/2020,100\n03/02/2020,101\n02/03/2020,102\n01/04/2020,103\n"
    with pytest.raises(InputError, match="'02/01/2020'") as raised:
        read_table(data)
    assert raised.value.field == "date_order"
    assert read_table(data, date_order="day-first").series().values.tolist() == [100, 101, 102, 103]
    with pytest.raises(InputError, match="'31/03/2020' is not a month-first date"):
        read_table(data.replace(b"02/03", b"31/03"), date_order="month-first")


def test_an_inferred_order_and_century_are_named():
    expected = prices("1913-01", 1300)
    table = read_table(
        delimited([[f"{p.month}/1/{p.year % 100:02}", v] for p, v in expected.items()])
    )
    assert_same(table.series(), expected)
    assert table.notes == (
        "Dates such as '1/1/13' were read month-first.",
        "Years of two digits were read as 1913 to 2021.",
    )


@pytest.mark.parametrize("step", ["B", "W"])
def test_days_and_weeks_are_averaged_to_months(step):
    days = pd.date_range("2020-01-01", "2020-04-10", freq=step)
    values = pd.Series(range(len(days)), days) / 8 + 1
    series = read_table(workbook(a=[[d.date(), v] for d, v in values.items()])).series(units="rate")
    assert_same(series, values.groupby(days.to_period("M")).mean())
    assert "averaged over each month; April 2020 has them up to day" in series.notes[0]


@pytest.mark.parametrize("row", [0, 5, 35])
@pytest.mark.parametrize("date", ["2020-13-01", "2020-02-30", "20200-01-01"])
def test_a_mistyped_date_is_named(row, date):
    rows = [[f"{p}-01", v] for p, v in prices().items()]
    rows[row][0] = date
    with pytest.raises(InputError, match=f"'{date}' in row {row + 2} is not a date"):
        read_table(delimited([["date", "CPI"], *rows]))


def test_duplicate_dates():
    rows = [[p, v, ""] for p, v in prices().items()]
    series = read_table(delimited([*rows, rows[3]])).series()
    assert_same(series, prices())
    assert "counted once: April 2019" in series.notes[0]
    with pytest.raises(InputError, match="2019-04 occurs more than once"):
        read_table(delimited([*rows, ["2019-04", 150, "revised"]])).series()
