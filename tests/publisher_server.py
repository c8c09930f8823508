"""A loopback stand-in for every publisher but FRED, which fails on request as FRED's does.

    with PublisherServer() as server:
        server.values = monthly_index(120)          # what every series is served as
        Library(tmp_path, publishers=server.publishers())   # or os.environ | server.environment()

Its numbers are simulated. Each service lies under its own name, as in /bea/NipaDataM.txt.
"""

import io
import json
from dataclasses import replace

import pandas as pd
import xlsxwriter

from core.data.sources import routes
from core.data.sources.publishers import Publishers
from core.data.sources.service import ADDRESSES
from tests.fred_server import QUICK, FredServer, monthly_index


def workbook(sheet, rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as book:
        cells = book.add_worksheet(sheet)
        for number, row in enumerate(rows):
            cells.write_row(number, 0, row)
    return content.getvalue()


class PublisherServer(FredServer):
    def __init__(self):
        super().__init__()
        self.values = monthly_index(130, "2016-01")
        self.replies = {}
        """(status, body) to send instead, by any part of the path."""

    def publishers(self, fred=None, **limits):
        addresses = {name: f"{self.url}/{name}" for name in ADDRESSES}
        return Publishers(fred, addresses, replace(QUICK, **limits))

    def environment(self):
        return {f"INFLATION_LAB_{name.upper()}_URL": f"{self.url}/{name}" for name in ADDRESSES}

    def asked(self):
        return [path.split("/")[1] for path, _ in self.requests]

    def answer(self, path, query):
        for part, reply in self.replies.items():
            if part in path:
                return reply
        _, service, *_, name = path.split("/")
        body = getattr(self, f"_{service}")(name, query)
        return 200, body if isinstance(body, bytes) else "\r\n".join([*body, ""]).encode()

    def _months(self, pattern):
        return zip(self.values.index.strftime(pattern), self.values, strict=True)

    def _quarters(self, pattern):
        means = self.values.to_period("M").resample("Q").mean().round(3)
        return zip(means.index.strftime(pattern), means, strict=True)

    def _bea(self, name, _):
        monthly = name == "NipaDataM.txt"
        codes = [*(routes.BEA_MONTHLY if monthly else routes.BEA_QUARTERLY).values()]
        values = list(self._months("%YM%m") if monthly else self._quarters("%YQ%q"))
        rows = [f'{code},{period},"{x:,}"' for code in codes for period, x in values]
        return ["%SeriesCode,Period,Value", *rows, 'DPCERGM,2016M01,"0.1"']

    def _bls(self, _, query):
        first, last = int(query["startyear"]), int(query["endyear"])
        reduced = ["Year range has been reduced to the system-allowed limit of 10 years."]
        data = [
            {"year": month[:4], "period": month[4:], "value": str(x)}
            for month, x in self._months("%YM%m")
            if first <= int(month[:4]) <= min(last, first + 9)
        ][::-1]
        data.append({"year": str(first), "period": "M13", "value": "1"})
        answer = {
            "status": "REQUEST_SUCCEEDED",
            "message": reduced * (last - first > 9),
            "Results": {"series": [{"seriesID": id, "data": data} for id in query["seriesid"]]},
        }
        return json.dumps(answer).encode()

    def _cleveland(self, *_):
        headings = ["Model Output Date", *(f" {n} year Expected Inflation" for n in (1, 2, 10))]
        rows = [[day, x / 100, 0.0, x / 100] for day, x in (self.values / 50).items()]
        return workbook("Expected Inflation", [headings, *rows])

    def _newyork(self, *_):
        ahead = [f"Median {n}-year ahead expected inflation rate" for n in ("one", "three", "five")]
        rows = [[int(month), *[x / 50] * 3, 9.0] for month, x in self._months("%Y%m")]
        headings = ["", *ahead, "Median point prediction one-year ahead inflation rate"]
        return workbook("Inflation expectations", [["Simulated"], [], [], headings, *rows])

    def _philadelphia(self, name, _):
        levels = {pd.Period(quarter): x for quarter, x in self._quarters("%YQ%q")}
        if name == "PQvQd.xlsx":
            headings = ["DATE", *((q + 1).strftime("P%yQ%q") for q in list(levels)[4:])]
            rows = [
                [q.strftime("%Y:Q%q"), *(x if q <= known else "#N/A" for known in [*levels][4:])]
                for q, x in levels.items()
            ]
            return workbook("P", [headings, *rows])
        variable = name.split("_")[1]
        suffixes = [""] if variable.endswith("10") else range(1, 7)
        scale = 1 if variable == "PGDP" else 1 / 50
        rows = [
            [q.year, q.quarter, *(scale * x + n / 2 for n in range(len(suffixes)))]
            for q, x in levels.items()
        ]
        headings = ["YEAR", "QUARTER", *(f"{variable}{suffix}" for suffix in suffixes)]
        return workbook("Mean_Level", [headings, *rows])

    def _ecb(self, key, _):
        rows = (f"HICP.{key},M,{month},{x}" for month, x in self._months("%Y-%m"))
        return ["KEY,FREQ,TIME_PERIOD,OBS_VALUE", *rows]

    def _eurostat(self, key, _):
        rows = (f"{key.replace('.', ',')},{month},{x}," for month, x in self._months("%Y-%m"))
        return ["freq,unit,coicop18,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG", *rows]

    def _imf(self, key, _):
        values = self._months("%Y-M%m") if key.endswith("M") else self._quarters("%Y-Q%q")
        rows = (f"R,{key[:3]},IX,{period},{x}" for period, x in values)
        return ["ACTION,COUNTRY,TYPE_OF_TRANSFORMATION,TIME_PERIOD,OBS_VALUE", *rows]

    def _bis(self, key, _):
        rows = (f"{key.replace('.', ',')},{month},{x}" for month, x in self._months("%Y-%m"))
        return ["FREQ,REF_AREA,UNIT_MEASURE,TIME_PERIOD,OBS_VALUE", *rows]
