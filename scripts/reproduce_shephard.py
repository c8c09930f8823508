"""Print Tables 1 to 3 of Shephard (2013) from the bundled CPI, in the paper's units."""

import math

import core
from core.models.muc import MartingaleUC, StockWatsonUC, compare_volatility_models


def main() -> None:
    y = core.load("CPIAUCSL").inflation("quarterly")[:"2004Q4"]
    table = compare_volatility_models(y, estimate=False, particles=200_000)
    # The paper uses quarterly percentages and leaves out 2π.
    table["loglik"] += (len(y) - 1) * (math.log(4) + math.log(2 * math.pi) / 2)
    print("Table 3, in sample", table.round(2).to_string(), sep="\n", flush=True)
    for number, correlation in [(1, 0.0), (2, 0.5)]:
        for model in (MartingaleUC, StockWatsonUC):
            posterior = model(correlation=correlation).fit(y).sample_posterior()
            print(f"\nTable {number}, {model.__name__}", posterior, sep="\n", flush=True)


if __name__ == "__main__":
    main()
