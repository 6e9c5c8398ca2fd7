"""Averages over type-I tests. Each number of failures gets its exact probability, so that none is too rare to count.

Given that number, the failures' exposures are independent exponentials, cut off at the stop. If only their total
matters, a Gauss rule for that total gives the average to many digits. Otherwise the times are simulated.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg, special

from validation.expressions.log_numbers import Floats
from validation.models.rounding import log_tails
from validation.quadrature.panels import NotTried, Unsure
from validation.repeating import simulation
from validation.repeating.repetitions import UNDEFINED, Average, Repetitions

_MOST_SIMULATED, _MOST_SUMMED = 12, 120
_ORDERS = {False: (24, 20, 15), True: (29, 23, 18)}
_TOO_RARE, _WORST_BLUR = 1e-30, 1e-9
_SHARED = [3, 10]  # the nodes at which the total is also shared out unevenly

Rule = tuple[Floats, Floats]
"""Nodes and weights."""


def by_number_of_failures(tests: Repetitions) -> Average:
    setting = tests.setting
    units, lifetime = setting.units, setting.lifetime
    if units > _MOST_SUMMED:
        raise NotTried(f"a type-I test may have {_MOST_SUMMED} units here")
    assert lifetime.stop_time is not None
    failing, lasting, blur = log_tails(lifetime, setting.truth, lifetime.stop_time)
    if tests.uses_times and not blur < _WORST_BLUR:  # the failure times come from the cdf in floats
        raise Unsure("rounding blurs the model's cdf before the test stops")
    counts = np.arange(units + 1)
    logs = np.where(counts > 0, counts * failing, 0) + np.where(counts < units, (units - counts) * lasting, 0)
    chances = special.binom(units, counts) * np.exp(logs)
    possible = np.flatnonzero(chances).tolist()
    exact = _by_totals(tests, -lasting, chances) if tests.uses_times and tests.is_smooth else {}
    if exact:
        possible = [failures for failures in possible if failures in exact or not failures]
    elif tests.uses_times and units > _MOST_SIMULATED:
        raise NotTried(f"only type-I tests of up to {_MOST_SIMULATED} units are simulated")
    parts = []
    for failures in possible:
        try:
            if failures and tests.uses_times:
                part = exact[failures] if exact else simulation.of_failures(tests, failures, failing, lasting)
            else:
                (value,), (rounding,) = tests.outcomes(np.zeros((1, failures)))
                part = Average(value, rounding + 1e-12 * abs(value) * (1 + abs(logs[failures])), abs(value))
            if not math.isfinite(part.value):
                raise Unsure(UNDEFINED)
        except Unsure:
            if chances[failures] > 1e-12:
                raise
            continue
        parts.append(chances[failures] * np.array([part.value, part.error, part.size]))
    value, error, size = np.sum(parts, axis=0).tolist() if parts else (0.0, 0.0, 0.0)
    return simulation.checked(Average(value, error, size, simulated=tests.uses_times and not exact))


def _by_totals(tests: Repetitions, limit: float, chances: Floats) -> dict[int, Average]:
    """The average at each number of failures that counts. Empty if more than the total matters, or it is too coarse."""
    counts = [count for count in np.flatnonzero(chances > _TOO_RARE).tolist() if count]
    if not (counts and limit > 1e-100):
        return {}
    rules = _rules_of_totals(min(limit, 300.0), tests.setting.units, tests.second)
    # The same totals are also shared out unevenly, which must change nothing.
    exposures = [
        (nodes / count, _uneven(nodes / count, limit, count)) for count in counts for nodes, _ in [rules[count]]
    ]
    flat = np.concatenate([one.ravel() for pair in exposures for one in pair])
    times = iter(
        np.split(tests.at_exposures("stopped", flat), np.cumsum([one.size for pair in exposures for one in pair]))
    )
    found = {}
    for count in counts:
        even, uneven, weights = next(times), np.sort(next(times).reshape(2, count)), rules[count][1]
        both, rounding = tests.outcomes(np.vstack([np.repeat(even[:, None], count, axis=1), uneven]))
        values, rounding = both[: len(even)], rounding[: len(even)]
        blur = 1e-9 * np.ptp(values) + 10 * rounding[_SHARED] + 1e-13 * np.abs(values[_SHARED])
        if not (np.abs(both[len(even) :] - values[_SHARED]) <= blur).all():
            return {}
        best, *rougher = weights @ values
        size = float(weights[0] @ np.abs(values))
        error = 10 * np.abs(np.subtract(rougher, best)).max() + weights[0] @ rounding + 1e-11 * size
        found[count] = Average(float(best), float(error), size)
    error, size = np.sum([chances[count] * np.array([one.error, one.size]) for count, one in found.items()], axis=0)
    return found if error <= 1e-3 * size else {}


def _uneven(averages: Floats, limit: float, count: int) -> Floats:
    shifts = np.random.default_rng(count).exponential(size=(2, count))
    shifts -= shifts.mean(axis=1, keepdims=True)
    room = np.minimum(averages, limit - averages)[_SHARED, None]
    return averages[_SHARED, None] + 0.9 * room * shifts / np.maximum(np.abs(shifts).max(axis=1, keepdims=True), 1e-9)


@lru_cache(maxsize=64)
def _rules_of_totals(limit: float, most: int, second: bool) -> dict[int, Rule]:
    """For each number of terms: the nodes of rules of several orders, and a row of weights for each rule."""
    shares, weights = legendre.leggauss(300 if limit > 20 else 60)
    nodes = limit * (shares + 1) / 2
    one = total = next(_gauss(nodes, weights * np.exp(-nodes), _ORDERS[second]))
    rules = {}
    for count in range(1, most + 1):
        if count > 1:
            total = np.add.outer(total[0], one[0]).ravel(), np.outer(total[1], one[1]).ravel()
        total, *_ = found = list(_gauss(*total, _ORDERS[second]))
        rules[count] = np.concatenate([rule[0] for rule in found]), linalg.block_diag(*(rule[1] for rule in found))
    return rules


def _gauss(points: Floats, masses: Floats, orders: tuple[int, ...]) -> Iterator[Rule]:
    """The Gauss rules of a discrete distribution, by Lanczos's recurrence and Golub and Welsch's eigenvalues."""
    basis = np.zeros((orders[0], len(points)))
    vector, diagonal, beside = np.sqrt(masses / masses.sum()), np.zeros(orders[0]), np.zeros(orders[0])
    for step in range(orders[0]):
        basis[step] = vector
        diagonal[step] = vector @ (vector := points * vector)
        for _ in range(2):
            vector = vector - basis.T @ (basis @ vector)
        beside[step] = np.linalg.norm(vector)
        vector = vector / (beside[step] or 1.0)
    for order in orders:
        nodes, vectors = linalg.eigh_tridiagonal(diagonal[:order], beside[: order - 1])
        yield nodes, vectors[0] ** 2
