"""Whether the usual search with four regimes reaches the peak that 300 starts find, or says not."""

import itertools

import core

SEEDS = range(4)


def main() -> None:
    cpi, core_cpi, energy = map(core.load, ["CPIAUCSL", "CPILFESL", "CPIENGSL"])
    samples = [
        *(prices.inflation() for prices in (cpi, core_cpi, energy)),
        *(prices.inflation("quarterly") for prices in (cpi, core_cpi, energy)),
        cpi.inflation()[:"1980-03"],
        cpi.inflation()["1990":],
        core_cpi.inflation()["1985":],
        core.ex_post_real_rate(cpi, core.bundled_bill_rate())["real_rate"],
    ]
    outcomes = []
    for y, order in itertools.product(samples, (0, 1)):
        best = core.MarkovSwitching(4, order, starts=300, seed=99).fit(y).loglik
        for seed in SEEDS:
            fit = core.MarkovSwitching(4, order, seed=seed).fit(y)
            outcomes.append((fit.loglik > best - 0.01, "starts disagreed" in " ".join(fit.notes)))
    for reached, noted in itertools.product((True, False), repeat=2):
        print(
            f"Reached the peak: {reached}; noted: {noted}; {outcomes.count((reached, noted))} fits"
        )


if __name__ == "__main__":
    main()
