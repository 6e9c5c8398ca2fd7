"""What the paper concludes."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise, product

from validation.papers.auditing.printed import Conclusion, Ordering
from validation.papers.auditing.tables import printed_rows
from validation.papers.salman.study import ESTIMATORS, SIZES, STOPS, TRUTHS, exact_errors


def _ranked(name: str, n: int, theta: float, t0: float, ignoring: str = "") -> Ordering:
    errors = {one: values["exact"] for one, values in exact_errors(n, theta, t0).items() if one != ignoring}
    return {"n": n, "theta": theta, "t0": t0, "estimator": name}, errors[name], min(errors.values())


def _is_best(name: str, ignoring: str = "") -> Iterator[Ordering]:
    return (_ranked(name, *setting, ignoring) for setting in product(SIZES, TRUTHS, STOPS))


def _best_column() -> Iterator[Ordering]:
    rows = printed_rows(__package__, "best_column.csv")
    return (_ranked(row["value"], int(row["n"]), float(row["theta"]), float(row["t0"])) for row in rows)


def _falls_with_n() -> Iterator[Ordering]:
    for sizes, theta, t0, name in product(pairwise(SIZES), TRUTHS, STOPS, ESTIMATORS):
        smaller, larger = (exact_errors(n, theta, t0)[name]["exact"] for n in sizes)
        yield {"n": sizes[0], "theta": theta, "t0": t0, "estimator": name}, larger, smaller


_COMPARES = "its MSE, and the least of the four"
_BAY1 = Conclusion("Section V: Bay1 is best", _COMPARES, partial(_is_best, "Bay1"), ties=True)

CONCLUSIONS = [
    Conclusion("Abstract: Bay3 is best", _COMPARES, partial(_is_best, "Bay3"), ties=True, fix=_BAY1),
    Conclusion("The BEST column names the best estimator", _COMPARES, _best_column, ties=True, fix=_BAY1),
    _BAY1,
    Conclusion(
        "Section V: Bay3 is second best",
        "its MSE, and the least after Bay1",
        partial(_is_best, "Bay3", "Bay1"),
        ties=True,
    ),
    Conclusion("The MSE falls as n grows", "MSE at the larger n, and at the smaller", _falls_with_n),
]
