"""The conclusions of Section 4, and its graphs."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise, product

import numpy as np

from validation.papers.abd_elfattah.study import PRIORS, TRUTH, Prior, risk
from validation.papers.auditing.figures import Figure, Panel
from validation.papers.auditing.printed import Conclusion, Ordering

_SIZES = (5, 10, 15, 20, 25, 30)


def _complete_is_better(priors: Sequence[Prior], truths: Sequence[float]) -> Iterator[Ordering]:
    for prior, truth, k in product(priors, truths, range(5, 10)):
        yield _setting(prior, truth, n=10, k=k), risk(prior, 10, truth), risk(prior, k, truth)


def _falls_with_k() -> Iterator[Ordering]:
    for prior, (k, next_k) in product([None, *PRIORS], pairwise(range(5, 31))):
        yield _setting(prior, TRUTH, k=k), risk(prior, next_k), risk(prior, k)


def _beats_ml(
    priors: Sequence[Prior], sizes: Sequence[int] = _SIZES, truths: Sequence[float] = (TRUTH,)
) -> Iterator[Ordering]:
    for prior, truth, k in product(priors, truths, sizes):
        yield _setting(prior, truth, k=k), risk(prior, k, truth), risk(None, k, truth)


def _loses_to_ml(priors: Sequence[Prior], sizes: Sequence[int] = _SIZES) -> Iterator[Ordering]:
    return ((setting, ml, bayes) for setting, bayes, ml in _beats_ml(priors, sizes))


def _ratio(prior: Prior, k: int = 5) -> float:
    return risk(prior, k) / risk(prior, 10)


def _steps_in_beta(alpha: float) -> list[float]:
    return [_ratio((alpha, beta + 1)) / _ratio((alpha, beta)) for beta in range(10)]


def _no_trend() -> Iterator[Ordering]:
    return (({"alpha": alpha, "n": 10, "k": 5}, min(_steps_in_beta(alpha)), 1.0) for alpha in (0, 1, 2, 3, 5))


def _rises_with_beta() -> Iterator[Ordering]:
    return (({"alpha": alpha}, 1.0, min(_steps_in_beta(alpha))) for alpha in (0, 0.5, 1))


def _setting(prior: Prior, truth: float, **sizes: int) -> dict[str, float]:
    return {**sizes, **({"alpha": prior[0], "beta": prior[1]} if prior else {}), "lambda": truth}


_RISKS = "risk of the complete sample, and of the censored one"
_AGAINST_ML = "risk of the Bayes estimator, and of the MLE"
_ML_FIRST = "risk of the MLE, and of the Bayes estimator"
_INFORMED = [(5, 7), (7, 5), (2, 3), (3, 2)]

CONCLUSIONS = [
    Conclusion(
        "Complete samples always have the lower risk",
        _RISKS,
        partial(_complete_is_better, [*PRIORS, (21, 40)], (TRUTH, 1 / 9)),
        fix=Conclusion(
            "They do for the MLE and the Jeffreys estimator",
            _RISKS,
            partial(_complete_is_better, [None, (0, 0)], (TRUTH, 1 / 9, 10)),
        ),
    ),
    Conclusion(
        "Point (i): in Table 1, censoring raises the risk",
        _RISKS,
        partial(_complete_is_better, [None, *PRIORS], [TRUTH]),
    ),
    Conclusion(
        "Points (ii), (v): moderate or large hyper-parameters beat the MLE",
        _AGAINST_ML,
        partial(_beats_ml, _INFORMED, truths=(TRUTH, 10, 1)),
        fix=Conclusion("They do at lambda = 2, near the priors' means", _AGAINST_ML, partial(_beats_ml, _INFORMED)),
    ),
    Conclusion(
        "Point (iii): large alpha with small beta beats the MLE in small samples",
        _AGAINST_ML,
        partial(_beats_ml, [(10, 1)], (5, 6, 7)),
        fix=Conclusion("At lambda = 2 it loses at every size tabulated", _ML_FIRST, partial(_loses_to_ml, [(10, 1)])),
    ),
    Conclusion("Point (iv): small alpha with large beta loses to the MLE", _ML_FIRST, partial(_loses_to_ml, [(1, 10)])),
    Conclusion(
        "Point (vi): small hyper-parameters do not beat the MLE",
        _ML_FIRST,
        partial(_loses_to_ml, [(0, 0), (0, 1), (1, 0), (1, 1)]),
        ties=True,
    ),
    Conclusion("Point (vii): in Table 1, the ratio falls as k grows", "risk at k + 1, and at k", _falls_with_k),
    Conclusion(
        "Point (viii): the ratio has no trend in beta",
        "least growth factor of the ratio as beta steps from 0 to 10, and 1",
        _no_trend,
        fix=Conclusion(
            "For alpha up to 1 it rises with beta throughout", "1, and the least growth factor", _rises_with_beta
        ),
    ),
]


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
