"""A table as LaTeX, for the booktabs package."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence

from dashboard.framework.blocks import Table

_MATHS = {"−": "-", "<": "<", ">": ">", "|": "|", "∞": r"\infty", "±": r"\pm", "×": r"\times"}
_MATHS |= {"≤": r"\leq", "≥": r"\geq", "≈": r"\approx", "≠": r"\neq", "→": r"\rightarrow"}
_MATHS |= {"√": r"\surd", "·": r"\cdot", "′": "'", "ℓ": r"\ell", "†": r"\dagger", "½": r"\frac12"}
_MATHS |= {"ϕ": r"\phi", "ϑ": r"\vartheta", "ϵ": r"\epsilon", "⁻": "^-"}
_MATHS |= {
    letter: "\\" + spell(unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA"))
    for letters, spell in (("αβγδεζηθικλμνξπρστυφχψω", str.lower), ("ΓΔΘΛΞΠΣΦΨΩ", str.title))
    for letter in letters
}
_MATHS |= {small: f"^{digit}" for digit, small in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_MATHS |= {small: f"_{digit}" for digit, small in enumerate("₀₁₂₃₄₅₆₇₈₉")}

_ESCAPES = str.maketrans(
    {sign: f"${maths}$" for sign, maths in _MATHS.items()}
    | {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"–": "--", "—": "---", "…": r"\dots{}", "‘": "`", "’": "'", "“": "``", "”": "''"}
)
# A parameter such as θq, whose second letter is a subscript.
_SUBSCRIPTED = re.compile(r"\b([θσ])([a-zεησ])\b")
# Pairs that TeX would set as one sign.
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[?!])(?=`)|(?<=,)(?=,)")
_BEYOND_PDFLATEX = re.compile(r"[^\0-\u017f€‰•™‡„‑]")
_NARROWEST_HEADING = 11


def escaped(text: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", text))
    latex = "{}".join(_signs(part) for part in _LIGATURE.split(printable))
    # At the start of a row, these would be read as arguments of the command before them.
    return "{}" * latex.startswith(("[", "*", "(")) + latex


def _signs(text: str) -> str:
    first, *rest = _SUBSCRIPTED.split(text)
    return first.translate(_ESCAPES) + "".join(
        f"${_MATHS[symbol]}_{{{_MATHS.get(index, index)}}}${after.translate(_ESCAPES)}"
        for symbol, index, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True)
    )


def as_latex(table: Table, sources: Sequence[str] = ()) -> str:
    uncredited = [source for source in sources if source not in table.caption]
    credit = f"Source: {'; '.join(uncredited)}." if uncredited else ""
    notes = [part.rstrip(".") + "." for part in (table.subtitle, table.caption, credit) if part]
    columns = enumerate(zip(table.header, *table.rows, strict=True))
    header = [_heading(label, cells) if n else escaped(label) for n, (label, *cells) in columns]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        rf"\caption{{{escaped(table.title)}}}",
        r"\smallskip",
        # Only a table that is too wide is scaled.
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{@{{}}l{'r' * (len(table.header) - 1)}@{{}}}}",
        r"\toprule",
        _row(header),
        r"\midrule",
        *(_row([escaped(cell.strip()) for cell in row]) for row in table.rows),
        r"\bottomrule",
        r"\end{tabular}}",
    ]
    if notes:
        text = escaped(" ".join(notes))
        lines.append(rf"\par\medskip\parbox{{\linewidth}}{{\footnotesize {text}}}")
    body = "\n".join([*lines, r"\end{table}", ""])
    return f"% Needs {_needs(body)}\n{body}"


def _heading(label: str, cells: Sequence[str]) -> str:
    """On several lines, where it would make its column wider than the numbers do."""
    width = max([_NARROWEST_HEADING, *map(len, cells)])
    lines = list(map(escaped, textwrap.wrap(label, width, break_long_words=False)))
    stacked = r"\\".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}r@{{}}}}{stacked}\end{{tabular}}" if lines[1:] else stacked


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _needs(latex: str) -> str:
    packages = r"\usepackage{booktabs,graphicx}"
    if _BEYOND_PDFLATEX.search(latex):
        return f"{packages}, and XeLaTeX or LuaLaTeX with a font that has all its letters"
    return packages if latex.isascii() else rf"{packages} \usepackage[T1]{{fontenc}}"
