"""How often the two routes of a fit with no closed form fail to agree, on data drawn from the family itself."""

import sys
from collections import Counter

import numpy as np
from scipy import stats

from analytic import BayescheckError, LifeData
from validation import fit

LAWS = {
    "weibull": lambda shape: stats.weibull_min(shape),
    "lognormal": lambda shape: stats.lognorm(1 / shape),
    "burr-x": lambda shape: stats.exponweib(shape, 2),
}


def drawn(family: str, rng: np.random.Generator) -> LifeData:
    """8 to 300 units, of which 20% to 90% fail, in a unit from 1e-6 to 1e9. One set in three is inspected."""
    law, units = LAWS[family](np.exp(rng.uniform(-0.7, 1.8))), int(np.exp(rng.uniform(np.log(8), np.log(300))))
    lives, ends = law.rvs(units, random_state=rng), law.ppf(rng.uniform(0.2, 0.9) * rng.uniform(0.9, 1.1, units))
    times, failed, unit = np.minimum(lives, ends), lives <= ends, 10 ** rng.uniform(-6, 9)
    if rng.random() > 1 / 3:
        return LifeData(unit * times, failed)
    step = np.median(ends) / 6
    visits = np.ceil(times / step)
    return LifeData(unit * np.where(failed, visits * step, times), failed, last_ok=unit * step * (visits - 1))


def main(fits: int = 100, seed: int = 2) -> None:
    print("| family | agree | inconclusive | disagree | refused | comparisons | sd of scores |\n" + "|---" * 7 + "|")
    for index, family in enumerate(LAWS):
        outcomes, scores = Counter[str](), []
        for number in range(fits):
            data = drawn(family, np.random.default_rng([seed, index, number]))
            try:
                result = fit(data, family=family, at=float(np.median(data.times)), seed=seed + number)
            except BayescheckError as refusal:
                outcome, remark = "refused", str(refusal)
            else:
                outcome, remark = result.verdict, str(result.check)
                scores += [score for one in result.check.comparisons for score in one.scores[:1]]
            outcomes[outcome] += 1
            if outcome != "agree":
                print(f"{family} {number}, {data.failures} of {data.units} failed: {remark}", file=sys.stderr)
        counts = " | ".join(str(outcomes[one]) for one in ("agree", "inconclusive", "disagree", "refused"))
        print(f"| {family} | {counts} | {len(scores):,} | {np.std(scores):.2f} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
