"""What the paper concludes."""

from collections.abc import Iterator
from itertools import pairwise, product

from validation.decisions.losses import WeightedSquare
from validation.expressions.log_numbers import LogNumber
from validation.papers.ahmed.study import EXTENSIONS, LOSS_CONSTANTS, SIZES, sampling
from validation.papers.auditing.printed import Conclusion, Ordering
from validation.papers.auditing.tables import printed_rows


def _least(n: int, theta: float, c1: float, among: tuple[float | None, ...] = LOSS_CONSTANTS) -> float:
    return min(sampling(n, theta, c1, c2).mse() for c2 in among)


def _extremes_are_best() -> Iterator[Ordering]:
    for n, c1 in product(SIZES, EXTENSIONS):
        yield {"n": n, "theta": 1, "c1": c1}, _least(n, 1, c1, (2, -2)), _least(n, 1, c1)


def _best_loss() -> Iterator[Ordering]:
    for n, c1 in product(SIZES, EXTENSIONS):
        yield {"n": n, "theta": 1, "c1": c1}, _least(n, 1, c1, (2 * c1 - 3,)), _least(n, 1, c1)


def _remarks() -> Iterator[Ordering]:
    for row in printed_rows(__package__, "remarks_column.csv"):
        n, theta, c1, c2 = int(row["n"]), float(row["theta"]), float(row["c1"] or 0.5), float(row["value"][3:])
        yield {"n": n, "theta": theta, "c1": c1, "c2": c2}, _least(n, theta, c1, (c2,)), _least(n, theta, c1)


def _falls_with_n() -> Iterator[Ordering]:
    for (n, larger), c1, c2 in product(pairwise(SIZES), EXTENSIONS, LOSS_CONSTANTS):
        yield {"n": n, "c1": c1, "c2": c2}, sampling(larger, 1, c1, c2).mse(), sampling(n, 1, c1, c2).mse()


def _costs() -> Iterator[Ordering]:
    for c2 in (1, -1, 2, -2):
        costs = sorted(float(WeightedSquare(c2).loss(2 + error, LogNumber.of(2.0)).value) for error in (0.5, -0.5))
        yield {"theta": 2, "error": 0.5, "c2": c2}, costs[0], costs[1]


_BEST = Conclusion("The MSE is least where 2·c1 - c2 = 3", "that MSE, and the least tabulated", _best_loss, ties=True)
_COSTS = "the lesser and the greater loss of an error upwards and downwards"

CONCLUSIONS = [
    Conclusion(
        "c2 = 2 or -2 gives the least MSE", "their lesser MSE, and the least of all", _extremes_are_best, True, _BEST
    ),
    Conclusion("The Remarks column names the best estimator", "its MSE, and the least of all", _remarks, True, _BEST),
    Conclusion("The MSE falls as n grows", "MSE at the larger n, and at the smaller", _falls_with_n),
    Conclusion(
        "Al-Bayyati's loss is asymmetric",
        _COSTS,
        _costs,
        fix=Conclusion(
            "It is a weighted squared error: equal errors cost the same",
            _COSTS,
            lambda: ((setting, high, low) for setting, low, high in _costs()),
            ties=True,
        ),
        impact="harmless",
    ),
]
