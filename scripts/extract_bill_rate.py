"""Rebuild the bundled Treasury bill rate from the `macrodata` set that statsmodels ships.

python -m scripts.extract_bill_rate
"""

from pathlib import Path

import click
import pandas as pd
from statsmodels.datasets import macrodata

from scripts.extract_cpi import BUNDLED


@click.command(help=__doc__)
@click.option("--into", type=click.Path(file_okay=False, path_type=Path), default=BUNDLED)
def main(into: Path) -> None:
    table = macrodata.load_pandas().data
    table.index = pd.PeriodIndex.from_fields(
        year=table["year"].astype(int), quarter=table["quarter"].astype(int), freq="Q"
    )
    table["tbilrate"].to_csv(into / "bill_rate.csv", index_label="period", lineterminator="\n")


if __name__ == "__main__":
    main()
