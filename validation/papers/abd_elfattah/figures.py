"""The graphs of Section 4."""

from collections.abc import Sequence

import numpy as np

from validation.papers.abd_elfattah.study import PRIORS, Prior, risk
from validation.papers.figures import Figure, Panel


def _ratio(prior: Prior, k: int = 5) -> float:
    return risk(prior, k) / risk(prior, 10)


def figures() -> list[Figure]:
    ks, grid = range(5, 11), np.linspace(0, 10, 41)
    y_label = "censored risk / complete risk"

    def by_k(title: str, priors: Sequence[Prior]) -> Panel:
        curves = {
            f"α, β = {prior[0]}, {prior[1]}" if prior else "MLE": [_ratio(prior, k) for k in ks] for prior in priors
        }
        return Panel(title, "failures k, of n = 10", y_label, list(ks), curves)

    by_beta = {f"α = {alpha}": [_ratio((alpha, beta)) for beta in grid] for alpha in (0, 1, 2, 3, 5)}
    by_alpha = {f"β = {beta}": [_ratio((alpha, beta)) for alpha in grid] for beta in range(6)}
    panels = [
        by_k("Small hyper-parameters", [None, *PRIORS[:5]]),
        by_k("Larger hyper-parameters", [None, *PRIORS[5:]]),
        Panel("n = 10, k = 5", "prior scale β", y_label, grid, by_beta),
        Panel("n = 10, k = 5", "prior shape α", y_label, grid, by_alpha),
    ]
    return [Figure("The paper's graphs of the risk ratio, from the exact risks at λ = 2.", panels)]
