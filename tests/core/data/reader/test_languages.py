"""Other languages' months and code pages."""

import json

import pytest
from babel.dates import format_date

from core.data.reader import read_table
from scripts import calendar_words
from tests.tables import assert_same, delimited, prices

PRICES = prices()


def test_the_calendar_words_are_babels():
    assert json.loads(calendar_words.TARGET.read_text("utf-8")) == calendar_words.extract()


@pytest.mark.parametrize("language", [*calendar_words.LANGUAGES.split(), "ja", "ko"])
def test_months_in_each_language(language):
    for pattern in ("LLLL y", "MMM y", "y MMMM"):
        rows = [[format_date(p.start_time, pattern, language), v] for p, v in PRICES.items()]
        assert_same(read_table(delimited(rows, ";")).series(), PRICES)


@pytest.mark.parametrize(
    ("label", "pages"),
    [
        ("Wskaźnik cen towarów i usług", "cp1250 iso8859-2 cp852"),
        ("Index spotřebitelských cen, úhrn domácností, měsíční", "cp1250 iso8859-2"),
        ("Fogyasztóiár-index, szeszes italok, ruházkodás, időszak", "cp1250"),
        ("Indeks potrošačkih cijena, odjeća", "cp1250"),
        ("Tüketici fiyat endeksi, gıda, sağlık", "cp1254"),
        ("Patēriņa cenu indekss, pārtika", "cp1257"),
        ("Índice de preços, alimentação", "cp1252 cp850 mac-roman"),
        ("Prix à la consommation, ménages, m² ©", "cp1252"),
        ("Índice, España, año¹", "cp1252"),
        ("Vísitala neysluverðs", "cp1252"),
        ("Индекс потребительских цен", "cp1251 koi8-r cp866"),
        ("Δείκτης τιμών καταναλωτή", "cp1253"),
        ("居民消费价格指数", "gb18030"),
        ("消費者物価指数", "cp932"),
        ("消費者物價指數", "big5"),
        ("소비자물가지수", "cp949"),
    ],
)
def test_the_code_page_is_found(label, pages):
    for page in pages.split():
        data = delimited([["", label], *PRICES.items()], ";", page)
        assert read_table(data).columns[0].label == label, page
