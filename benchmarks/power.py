"""How often sampling alone catches a value that is off by a share of the posterior's standard deviation."""

import math
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import numpy as np
from matplotlib import pyplot

from validation import Case, check, closed_form, plots, suite

OFFSETS = (0.02, 0.035, 0.05, 0.07, 0.1, 0.15, 0.25, 0.4)
RUNS = {0.07: 1000}
QUANTITIES = {"mean": "{}: mean", "HPD, lower end": "{}: 95% HPD, lower", "predictive median": "new unit: 50% quantile"}


def shifted(case: Case, offset: float) -> dict[str, float]:
    """Up or down in turn. For the predictive, the sd is its 95% range over 3.92."""
    right, name = closed_form(case), case.parameters[0]
    step = offset * math.sqrt(right[f"{name}: variance"]) * (1 if int(case.name.split()[-1]) % 2 else -1)
    lifetimes = (right["new unit: 97.5% quantile"] - right["new unit: 2.5% quantile"]) / 3.92
    steps = step, step, math.copysign(offset * lifetimes, step)
    keys = [quantity.format(name) for quantity in QUANTITIES.values()]
    return {key: right[key] + move for key, move in zip(keys, steps, strict=True)}


def main() -> None:
    # Every case whose mean sampling can judge, as the suite itself reports.
    usable = [
        case
        for case, result in zip(suite(), check(suite()), strict=True)
        if result.comparisons[0].resolution and case.level == 0.95
    ]
    order = np.random.default_rng(0).permutation(len(usable))
    shares: dict[str, list[float]] = {label: [] for label in QUANTITIES}
    print(f"| error, in sd | runs | {' | '.join(QUANTITIES)} |\n|---|---|---|---|---|")
    for offset in OFFSETS:
        picks = islice(cycle(order), RUNS.get(offset, 40))
        cases = [replace(usable[pick], name=f"{offset} {run}", losses=(), at=()) for run, pick in enumerate(picks)]
        results = check(cases, quadrature=False, formulas=lambda case, offset=offset: shifted(case, offset))
        for label, quantity in QUANTITIES.items():
            caught = [
                any(
                    one.verdict == "disagree" and one.quantity == quantity.format(case.parameters[0])
                    for one in result.comparisons
                )
                for case, result in zip(cases, results, strict=True)
            ]
            shares[label].append(100 * np.mean(caught))
        print(f"| {offset} | {len(cases)} | {' | '.join(f'{line[-1]:.1f}%' for line in shares.values())} |", flush=True)
    ax = plots.curves(OFFSETS, shares, xlabel="error, in standard deviations", ylabel="caught by sampling alone (%)")
    ax.set_xscale("log")
    ax.set_xticks(OFFSETS, map(str, OFFSETS))
    ax.minorticks_off()
    pyplot.savefig(Path(__file__).parent.parent / "docs" / "power.png", dpi=110)


if __name__ == "__main__":
    main()
