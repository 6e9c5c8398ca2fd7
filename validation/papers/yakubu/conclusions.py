"""What the paper concludes, and its figures."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise, product

import numpy as np

from validation.papers.auditing.figures import Figure, Panel
from validation.papers.auditing.printed import Conclusion, Ordering
from validation.papers.yakubu.study import FAMILY, MLE, SIZES, Method, sampling

Pair = tuple[Method, Method]

_R, _POSITIVE, _NEGATIVE = (1, 2), (1, 2, 3, 4), (-1, -2, -3, -4)
_BAYES = [Method(loss, r, k) for r in _R for loss, k in (("SL", 0), ("EL", 1), ("EL", -1), ("PL", 0))]


def _smaller(measure: str, pairs: Iterable[Pair]) -> Iterator[Ordering]:
    for (first, second), n in product(pairs, SIZES):
        values = [getattr(sampling(method, n), measure)() for method in (first, second)]
        yield {"n": n, "alpha": 1, "first": str(first), "second": str(second)}, values[0], values[1]


def _less_mse(label: str, pairs: Sequence[Pair], fix: Conclusion | None = None) -> Conclusion:
    return Conclusion(label, "MSE of the first estimator, and of the second", partial(_smaller, "mse", pairs), fix=fix)


def _less_variance(label: str, pairs: Sequence[Pair]) -> Conclusion:
    return Conclusion(label, "variance of the first estimator, and of the second", partial(_smaller, "var", pairs))


def _entropy_against(baseline: str, ks: Sequence[int]) -> list[Pair]:
    return [(Method("EL", r, k), MLE if baseline == "MLE" else Method(baseline, r)) for r in _R for k in ks]


def _reversed(pairs: Sequence[Pair]) -> list[Pair]:
    return [(second, first) for first, second in pairs]


def _efficiencies(pair: Pair) -> list[float]:
    return [sampling(pair[1], n).var() / sampling(pair[0], n).var() for n in SIZES]


def _trend(falling: Sequence[Pair], rising: Sequence[Pair]) -> Iterator[Ordering]:
    for pair in (*falling, *rising):
        for before, after in pairwise(_efficiencies(pair)):
            low, high = (after, before) if pair in falling else (before, after)
            yield {"first": str(pair[0]), "second": str(pair[1])}, low, high


def _turns() -> Iterator[Ordering]:
    """A curve fluctuates if one step rises and another falls."""
    for pair in _entropy_against("MLE", (-1, -2, -3)):
        steps = np.diff(_efficiencies(pair))
        yield {"first": str(pair[0])}, float(np.round(steps.min() * steps.max(), 14)), 0.0


def _falls_with_n() -> Iterator[Ordering]:
    for method, (n, larger) in product([MLE, *_BAYES], pairwise(SIZES)):
        yield {"n": n, "estimator": str(method)}, sampling(method, larger).mse(), sampling(method, n).mse()


def _density(alpha: float, times: np.ndarray) -> np.ndarray:
    return alpha * FAMILY.exposure_slope(times) * np.exp(-alpha * FAMILY.exposure(times))


def _density_shape() -> Iterator[Ordering]:
    times = np.geomspace(1e-4, 3, 400)
    for alpha in (0.25, 0.5, 0.51, 1, 2.5):
        peaks = int(np.sum(np.diff(np.sign(np.diff(_density(alpha, times)))) < 0))
        yield {"alpha": alpha}, abs(peaks - (alpha > 0.5)), 0.5


_TURNS = "product of a curve's least and greatest step in n, and 0"
_STRICTLY_BETTER = [method for method in _BAYES if method.r == 2 or method.k == 1]

CONCLUSIONS = [
    Conclusion(
        "The density falls for α ≤ 1/2, and otherwise has one peak", "miscount of the peaks, and 1/2", _density_shape
    ),
    _less_variance(
        "E1 > 1 for k ≥ 1, and E1 < 1 for k < -1",
        _entropy_against("SL", _POSITIVE) + _reversed(_entropy_against("SL", (-2, -3, -4))),
    ),
    _less_variance(
        "E2 > 1 for k ≥ -1, and E2 < 1 for k < -2",
        _entropy_against("PL", (-1, *_POSITIVE)) + _reversed(_entropy_against("PL", (-3, -4))),
    ),
    _less_variance("E3 > 1 for r ≥ 1", [(Method("SL", r), Method("PL", r)) for r in _R]),
    _less_variance("E4 > 1 and E6 > 1 for r ≥ 2", [(Method(loss, r), MLE) for loss in ("SL", "PL") for r in (2, 3)]),
    _less_variance("E5 > 1 for k ≥ 1", _entropy_against("MLE", _POSITIVE)),
    Conclusion(
        "The trends in n of Figs 2 to 6",
        "efficiencies at neighbouring n",
        partial(
            _trend,
            [pair for baseline in ("SL", "PL", "MLE") for pair in _entropy_against(baseline, _POSITIVE)],
            _entropy_against("SL", (-2, -3, -4)) + _entropy_against("PL", (-3, -4)),
        ),
    ),
    Conclusion(
        "The efficiencies of Fig. 7 fluctuate for k from -3 to -1",
        _TURNS,
        _turns,
        fix=Conclusion(
            "Each curve is monotone or constant in n",
            "0, and that product",
            lambda: ((at, b, a) for at, a, b in _turns()),
            ties=True,
        ),
        impact="harmless",
    ),
    _less_mse(
        "The Bayes estimators have less MSE than the MLE",
        [(method, MLE) for method in _BAYES],
        _less_mse("Those with r = 2, and entropy with k = 1, do", [(method, MLE) for method in _STRICTLY_BETTER]),
    ),
    _less_mse("r = 2 beats r = 1", [(method._replace(r=2), method) for method in _BAYES if method.r == 1]),
    _less_mse(
        "Squared-error and entropy loss beat precautionary loss",
        [(m, Method("PL", m.r)) for m in _BAYES if m.loss != "PL"],
    ),
    _less_mse("Entropy loss with k = 1 beats squared error", _entropy_against("SL", (1,))),
    Conclusion("The MSE falls as n grows", "MSE at the larger n, and at the smaller", _falls_with_n),
]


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
