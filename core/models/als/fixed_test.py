"""The simulated test of fixed coefficients, as options of `inflation-lab fit`."""

from dataclasses import asdict, dataclass
from typing import Any

from core.models.als.result import AlsResult
from core.models.shared.specification import option


@dataclass(frozen=True)
class FixedTest:
    simulate_p_value: bool = option(False, "Simulate the test of fixed coefficients.")
    replications: int | None = option(None, "Series simulated for that test. Default: 999.")
    seed: int = 0

    def run(self, result: AlsResult) -> tuple[dict[str, Any], str]:
        if not self.simulate_p_value and self.replications is None:
            return {}, ""
        test = result.test_fixed(999 if self.replications is None else self.replications, self.seed)
        return {"fixed_test": asdict(test)}, (
            f"Fixed coefficients: LR {test.statistic:.2f}, simulated p-value {test.pvalue:.3g} "
            f"(5% value {test.critical_value:.2f}; {test.replications:,} replications)"
        )
