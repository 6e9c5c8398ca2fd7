"""What the paper concludes, under the hyper-parameters that its tables imply."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise, product
from typing import Any

from scipy import special

from validation.papers.auditing.printed import Conclusion, Ordering
from validation.papers.saleem.study import (
    INTERVAL_TEST,
    SETTINGS,
    SIZES,
    interval_column,
    moments,
    point_column,
)

_METHODS = ("ML", "Uniform", "SRIG")
_NAMES = ("theta", "lambda")
_FIRST = (1.0, 0.7)


def _mse(method: str, side: int, n: int, truths: tuple[float, float]) -> float:
    mean, sd = moments(partial(point_column(method, "estimate", side, truths).value, n), n, *truths)
    return sd**2 + (mean - truths[side]) ** 2


def _variance(method: str, side: int, n: int, truths: tuple[float, float]) -> float:
    return moments(partial(point_column(method, "variance", side, truths).value, n), n, *truths)[0]


def _less_mse(first: str, second: str, margin: float = 1.0) -> Iterator[Ordering]:
    for truths, n, side in product(SETTINGS, SIZES, (0, 1)):
        setting = {"n": n, **dict(zip(_NAMES, truths, strict=True)), "parameter": _NAMES[side]}
        yield setting, _mse(first, side, n, truths), margin * _mse(second, side, n, truths)


def _falls_with_n() -> Iterator[Ordering]:
    for method, side, (n, larger) in product(_METHODS, (0, 1), pairwise(SIZES)):
        yield {"n": n, "method": method}, _variance(method, side, larger, _FIRST), _variance(method, side, n, _FIRST)


def _grows_with_scale() -> Iterator[Ordering]:
    for method, side, (small, large) in product(_METHODS, (0, 1), pairwise(SETTINGS)):
        yield (
            {"theta": small[0], "method": method},
            _variance(method, side, 50, small),
            _variance(method, side, 50, large),
        )


def _lifetime_varies_more(settings: list[tuple[float, float]]) -> Iterator[Ordering]:
    for truths, n in product(settings, SIZES):
        yield (
            {"n": n, **dict(zip(_NAMES, truths, strict=True))},
            _variance("ML", 1, n, truths),
            _variance("ML", 0, n, truths),
        )


def _hpd_against_credible() -> Iterator[Ordering]:
    for method, side, failures in product(_METHODS[1:], (0, 1), (5, 154)):
        hpd, credible = (
            [
                float(interval_column(method, f"{kind} {end}", side).value(500, failures, 1.0))
                for end in ("lower", "upper")
            ]
            for kind in ("HPD", "credible")
        )
        setting = {"prior": method, "d": failures}
        yield from (
            (setting, *pair)
            for pair in (*zip(hpd, credible, strict=True), (hpd[1] - hpd[0], credible[1] - credible[0]))
        )


def _coverage(method: str) -> Iterator[Ordering]:
    n, *truths = INTERVAL_TEST
    rate = sum(truth**-2 for truth in truths)
    for side, truth in enumerate(truths):
        ends = [interval_column(method, f"credible {end}", side) for end in ("lower", "upper")]

        def covers(failures: Any, totals: Any, ends: Any = ends, truth: float = truth) -> Any:
            # An end passes the truth at one value of S, which is Gamma(n) whatever the count.
            crossings = [(truth / end._replace(b=0).value(n, failures, 1.0)) ** 2 - end.b for end in ends]
            return special.gammainc(n, rate * crossings[0]) - special.gammainc(n, rate * crossings[1])

        yield {"n": n, "parameter": _NAMES[side], "prior": method}, 0.93, moments(covers, n, *truths)[0]


_MSES = "MSE of the first estimator, and of the second"
_COVERAGE = "93%, and how often the 95% interval covers the truth"
_VARIANCES = "average variance of the censoring parameter, and of the lifetime's"

CONCLUSIONS = [
    Conclusion(
        "ML and uniform-prior estimates are equally efficient",
        "MSE of the uniform-prior estimator, and 1.1 times that of the MLE",
        partial(_less_mse, "Uniform", "ML", 1.1),
        fix=Conclusion("The MLE has the smaller MSE", _MSES, partial(_less_mse, "ML", "Uniform")),
    ),
    Conclusion(
        "In Tables 7.1-7.4 the SRIG estimates are more precise than the MLE", _MSES, partial(_less_mse, "SRIG", "ML")
    ),
    Conclusion(
        "In Table 7.5 the shorter SRIG intervals are a gain in precision",
        _COVERAGE,
        partial(_coverage, "SRIG"),
        fix=Conclusion(
            "That prior pulls them off the truth; the uniform-prior intervals keep their level",
            _COVERAGE,
            partial(_coverage, "Uniform"),
        ),
    ),
    Conclusion("Variances fall as n grows", "variance at the larger n, and at the smaller", _falls_with_n),
    Conclusion(
        "Variances grow with the parameters", "variance at the smaller values, and at the larger", _grows_with_scale
    ),
    Conclusion(
        "At the settings tried, where θ > λ, θ has the larger variance",
        _VARIANCES,
        partial(_lifetime_varies_more, list(SETTINGS)),
    ),
    Conclusion(
        "HPD intervals are narrower, and lie further left",
        "the HPD's end or width, and the credible interval's",
        _hpd_against_credible,
    ),
]
