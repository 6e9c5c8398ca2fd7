"""Figures 1 to 8."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from validation.papers.figures import Figure, Panel
from validation.papers.yakubu.study import FAMILY, MLE, SIZES, Method, sampling

Pair = tuple[Method, Method]

_R, _POSITIVE, _NEGATIVE = (1, 2), (1, 2, 3, 4), (-1, -2, -3, -4)


def _entropy_against(baseline: str, ks: Sequence[int]) -> list[Pair]:
    return [(Method("EL", r, k), MLE if baseline == "MLE" else Method(baseline, r)) for r in _R for k in ks]


def _efficiencies(pair: Pair) -> list[float]:
    return [sampling(pair[1], n).var() / sampling(pair[0], n).var() for n in SIZES]


def _density(alpha: float, times: np.ndarray) -> np.ndarray:
    return alpha * FAMILY.exposure_slope(times) * np.exp(-alpha * FAMILY.exposure(times))


def figures() -> list[Figure]:
    def panel(title: str, pairs: Sequence[Pair], label: str) -> Panel:
        curves = {label.format(*pair): _efficiencies(pair) for pair in pairs}
        return Panel(title, "sample size n", "relative efficiency", SIZES, curves)

    times = np.linspace(0.03, 3, 150)
    densities = {f"α = {alpha}": _density(alpha, times) for alpha in (0.25, 0.5, 1, 1.5, 2, 2.5)}
    drawn = [Figure("Fig. 1: the density at λ = 1.", [Panel("Burr X", "time", "density", times, densities)])]
    for numbers, baseline in (("2 and 3", "SL"), ("4 and 5", "PL"), ("6 and 7", "MLE")):
        panels = [
            panel(f"r = {r}", [pair for pair in _entropy_against(baseline, ks) if pair[0].r == r], "k = {0.k}")
            for ks, r in product((_POSITIVE, _NEGATIVE), _R)
        ]
        drawn.append(Figure(f"Figs {numbers}: the entropy estimator's efficiency against {baseline}.", panels))
    others = [[(Method("SL", r), Method("PL", r)), (Method("SL", r), MLE), (Method("PL", r), MLE)] for r in _R]
    panels = [panel(f"r = {pairs[0][0].r}", pairs, "{0.loss} against {1.loss}") for pairs in others]
    return [*drawn, Figure("Fig. 8: squared-error (SL) and precautionary (PL) estimators.", panels)]
