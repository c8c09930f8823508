"""Runs before each notebook of the site, so that its charts use the site's own copy of Plotly."""

from typing import Any

import plotly.io as pio
from plotly.io.base_renderers import MimetypeRenderer


class _SiteRenderer(MimetypeRenderer):
    def to_mimebundle(self, figure: dict[str, Any]) -> dict[str, str]:
        from plotly.io import to_html

        config = {"displayModeBar": False, "responsive": True}
        html = to_html(figure, config, include_plotlyjs=False, full_html=False)
        return {"text/html": f'<div class="chart">{html}</div>'}


pio.renderers["site"] = _SiteRenderer()
pio.renderers.default = "site"
