"""The encoding of text that is not Unicode."""

import re

from core.data.reader.vocabulary import MONTHS, fold

_WESTERN = (
    "äöüßé",
    "àâçèéêëîïôùûœ",
    "áéíñóúü",
    "áàâãçéêíóôõú",
    "àèéìòù",
    "åäöéæø",
    "áðéíóúýþæö",
    "àçèéíïòóúü",
)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıi̇öşüâ",),
    "iso8859-2": _CENTRAL,
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
    "cp852": _CENTRAL,
}
"""The accented letters of each language that a page serves. Earlier pages are more usual."""
_SIGNS = "\xa0°ºª©®€£§–—‘’“”„«»…·×"
_OTHER_SCRIPTS = ["cp932", "cp1251", "cp1253", "gb18030", "cp949", "big5", "euc_jp"]
_TELLING = {
    "cp1251": "индекс|цен|месяц|год|період|цін",
    "koi8-r": "индекс|месяц",
    "cp866": "индекс|месяц",
    "cp1253": "δεικτ|τιμων|ετοσ|μηνασ",
    "cp932": "[0-9]年|指数|総合|物価",
    "gb18030": "[0-9]年|指数|价格",
    "big5": "[0-9]年|指數|物價",
    "cp949": "[0-9]년|지수|물가",
}
"""Words that a table of prices in another script nearly always has."""
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")


def code_page(sample: bytes) -> str:
    """Detectors fail on digits with a few accents, so they are the last resort."""
    for page, words in _TELLING.items():
        if re.search(words, fold(sample[:4096].decode(page, "replace"))):
            return page
    foreign = [word for word in dict.fromkeys(_WORD.findall(sample)) if not word.isascii()]

    def month_names(page: str) -> int:
        return sum(fold(word.decode(page, "replace")) in MONTHS for word in foreign)

    text = b" ".join(foreign)
    if month_names(best := max(_TELLING, key=month_names)) > 2:
        return best
    if sum(byte > 127 for byte in text) > len(text) / 2 > 3:
        from charset_normalizer import from_bytes

        if match := from_bytes(text, cp_isolation=_OTHER_SCRIPTS, threshold=0.5).best():
            return match.encoding
    return max(_ALPHABETS, key=lambda page: (-_strange_letters(text, page), month_names(page)))


def _strange_letters(text: bytes, page: str) -> int:
    """How many are not those of the language that fits best. A bilingual file has a few."""
    # Footnote marks end a word; inside one, such signs are letters of another page.
    read = re.sub(r"[¹²³]+(?!\w)", "", text.decode(page, "replace").lower())
    letters = [letter for letter in read if not letter.isascii() and letter not in _SIGNS]
    known = "".join(_ALPHABETS[page])
    misfits = min(
        sum(letter not in alphabet for letter in letters) for alphabet in _ALPHABETS[page]
    )
    # Portuguese has õ only before e. Elsewhere it is Hungarian ő, misread.
    misfits += len(re.findall("õ(?!e)", read)) * (page == "cp1252")
    return misfits + 3 * sum(letter not in known for letter in letters)
