"""A table as LaTeX, for the booktabs package."""

import unicodedata
from collections.abc import Sequence

from dashboard.blocks import Table

_MATHS = {"−": "-", "<": "<", ">": ">", "|": "|", "∞": r"\infty", "±": r"\pm", "×": r"\times"}
_MATHS |= {"≤": r"\leq", "≥": r"\geq", "≈": r"\approx", "≠": r"\neq", "→": r"\rightarrow"}
_MATHS |= {"√": r"\surd", "·": r"\cdot", "′": "'", "ℓ": r"\ell", "†": r"\dagger", "½": r"\frac12"}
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


def escaped(text: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text)
    latex = printable.translate(_ESCAPES)
    # At the start of a row, these would be read as arguments of the command before them.
    return "{}" * latex.startswith(("[", "*", "(")) + latex


def as_latex(table: Table, sources: Sequence[str] = ()) -> str:
    uncredited = [source for source in sources if source not in table.footnote]
    credit = f"Source: {'; '.join(uncredited)}." if uncredited else ""
    notes = [part.rstrip(".") + "." for part in (table.subtitle, table.footnote, credit) if part]
    lines = [
        r"% Needs \usepackage{booktabs}",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{escaped(table.title)}}}",
        rf"\begin{{tabular}}{{l{'r' * (len(table.header) - 1)}}}",
        r"\toprule",
        _row(table.header),
        r"\midrule",
        *map(_row, table.rows),
        r"\bottomrule",
        r"\end{tabular}",
        *([rf"\par\smallskip{{\footnotesize {escaped(' '.join(notes))}\par}}"] if notes else []),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(escaped(cell.strip()) for cell in cells) + r" \\"
