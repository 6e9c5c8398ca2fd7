"""Data that a stated model and kind of test could have given: simulated, plain, or the user's own."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from analytic import InvalidInput, LifeData
from validation.models.lifetime import Lifetime

MOST_OWN_UNITS = 20_000


class Observations(LifeData):
    """Simulated data. A stated model may live on negative numbers too, which life data may not."""

    def __init__(self, times: Any, failed: Any = True, counts: Any = 1.0) -> None:
        columns = np.broadcast_arrays(times, failed, np.asarray(counts, dtype=float))
        for name, column in zip(("times", "failed", "counts"), columns, strict=True):
            object.__setattr__(self, name, column)


def plain_number(value: float, within: Any, digits: int = 2) -> float:
    """Rounded to few digits, but never onto or near the edge of a range."""
    room = min(value - within.lower, within.upper - value)
    rounded = (float(f"{value:.{kept}g}") for kept in range(digits, 17))
    return next((short for short in rounded if abs(short - value) <= room / 5), value)


def simulate(lifetime: Lifetime, truth: float, units: int, rng: np.random.Generator) -> LifeData | None:
    support, stop, censoring = lifetime.x_range(truth), lifetime.stop_time, lifetime.trees.censoring
    if stop is not None and not support.lower < stop:
        raise InvalidInput(f"[model] stop_time is {stop:g}, before any unit can fail: raise it.")
    # The formulas must hold for any data, so a censored test is given both kinds of event outright.
    censored = 0 if censoring == "none" else max(1, round(units * rng.uniform(0.2, 0.45)))
    chances = np.sort(rng.uniform(1e-6, 1 - 1e-6, units))
    if stop is not None:
        chances *= float(lifetime.cdf(truth, stop).value)
    times = np.array([plain_number(time, support, 3) for time in lifetime.quantile(truth, chances)])
    failed = np.arange(units) < units - censored
    if censoring == "random":
        failed = rng.permutation(failed)
    elif censoring == "type-II":
        times[~failed] = times[failed].max()
    elif censored:
        times = np.minimum(times, stop or np.inf)
        times[~failed] = stop or times[~failed].max()
    return Observations(times, failed) if np.isfinite(times).all() else None


def by_hand(lifetime: Lifetime, truth: float, *, as_many_survivors: bool) -> Iterator[LifeData]:
    """Failures at 1, 2, 3 or a tenth of that, with one survivor if the test is censored."""
    support, censoring = lifetime.x_range(truth), lifetime.trees.censoring
    for failures, unit in product((1, 2, 3), (1, 0.1)):
        times = unit * np.arange(1, failures + 1) + math.floor(max(support.lower, 0))
        later = lifetime.stop_time or times[-1] + unit * (censoring != "type-II")
        if support.lower < times[0] and times[-1] <= later < support.upper:
            survivors = failures if as_many_survivors else int(censoring != "none")
            yield LifeData(np.append(times, later).round(9), [1] * failures + [0], [1] * failures + [survivors])


def require_possible(data: LifeData, lifetime: Lifetime, truth: float) -> None:
    if data.units > MOST_OWN_UNITS:
        raise InvalidInput(f"verify takes up to {MOST_OWN_UNITS:,} units of your own, not {data.units:,}.")
    _require_scheme(data, lifetime.trees.censoring, lifetime.stop_time)
    support = lifetime.x_range(truth)
    inside = support.lower <= data.times[data.failed].min(initial=np.inf) and data.times.max() <= support.upper
    if not (inside or lifetime.support_moves):
        raise InvalidInput(f"Your data lie outside x_range, {support.lower:g} to {support.upper:g}: check their unit.")


def _require_scheme(data: LifeData, censoring: str, stop: float | None) -> None:
    """Formulas for one kind of test would be wrongly refuted on data from another."""
    censored_at, last = data.times[~data.failed], data.times[data.failed].max(initial=0.0)
    fits = {
        "none": not data.censored,
        "type-II": (censored_at == last).all(),
        "type-I": (censored_at == (stop or data.times.max())).all() and last <= (stop or np.inf),
        "random": True,
    }
    if not fits[censoring]:
        raise InvalidInput(
            f'Your data, with {data.censored} censored units, cannot come from a test with censoring = "{censoring}". '
            'Use data from such a test, or set censoring = "random" if the formulas are meant for any censoring.'
        )
