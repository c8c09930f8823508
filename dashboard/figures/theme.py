"""One look for every chart. Colours are CSS variables, which the browser resolves for its theme."""

from typing import Any

FILTER = "var(--filter)"
SMOOTHER = "var(--smoother)"
PARTICLE = "var(--green)"
PURPLE = "var(--purple)"
GOLD = "var(--gold)"
BROWN = "var(--brown)"
SKY = "var(--sky)"
DATA = "var(--data)"
INK = "var(--ink)"
MUTED = "var(--muted)"
SHADE = "var(--shade)"
CARD = "var(--card)"

# For lines that are neither filter nor smoother, in the order in which to use them.
OTHERS = (PARTICLE, PURPLE, GOLD, SKY, INK, MUTED)

PERCENT_A_YEAR = "% a year"


def layout(x_title: str, y_title: str) -> dict[str, Any]:
    # Fixed margins keep the plot still while a slider moves, and spare Plotly a second pass.
    return {
        "margin": {"l": 60, "r": 12, "t": 8, "b": 44 if x_title else 26, "autoexpand": False},
        "paper_bgcolor": CARD,
        "plot_bgcolor": CARD,
        "font": {"family": "var(--sans)", "size": 12, "color": MUTED},
        "showlegend": False,
        "hovermode": "x unified",
        "hoverlabel": {"bgcolor": CARD, "bordercolor": "var(--line)", "font": {"color": INK}},
        "barmode": "group",
        "xaxis": {
            "title": {"text": x_title, "font": {"size": 12}},
            "showgrid": False,
            "zeroline": False,
            "showline": True,
            "linecolor": DATA,
            "ticks": "outside",
            "ticklen": 4,
            "tickcolor": DATA,
            "tickangle": 0,
            "spikecolor": DATA,
            "spikethickness": 1,
        },
        "yaxis": {
            "title": {"text": y_title, "font": {"size": 12}},
            "gridcolor": "var(--grid)",
            "zerolinecolor": DATA,
            "ticklabelstandoff": 4,
            "nticks": 8,
        },
    }
