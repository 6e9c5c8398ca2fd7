"""Data that a stated model and kind of test could have given: simulated, plain, or the user's own."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic import InvalidInput, LifeData
from validation.models.lifetime import ROUGHLY, Lifetime
from validation.quadrature.ranges import Range

MOST_OWN_UNITS = 20_000
_MOST_DISTINCT = 30


class Observations(LifeData):
    """Simulated data. A stated model may live on negative numbers too, which life data may not."""

    def __init__(self, times: Any, failed: Any = True, counts: Any = 1.0, entries: ArrayLike = 0.0) -> None:
        columns = np.broadcast_arrays(times, failed, np.asarray(counts, dtype=float), np.asarray(entries, dtype=float))
        for name, column in zip(("times", "failed", "counts", "entries"), columns, strict=True):
            object.__setattr__(self, name, column)


class Size(NamedTuple):
    units: int
    failures: int | None = None
    """Brought within what the kind of test allows. None asks for some failures and some survivors."""

    def fixed_by(self, values: Mapping[str, float], censoring: str) -> "Size":
        """With the n and d among `values` in place of its own."""
        if "d" in values:
            failures = int(values["d"])
            survivors = 0 if censoring == "none" else 2 if self.failures is None else self.units - self.failures
            return Size(int(values.get("n", max(failures + survivors, 1))), failures)
        units = int(values.get("n", self.units))
        return Size(units, self.failures and min(self.failures, units))


def plain_number(value: float, within: Range, digits: int = 2, room: float = math.inf) -> float:
    """Rounded to few digits, but never onto or near the edge of a range, nor by more than a fifth of `room`."""
    room = min(value - within.lower, within.upper - value, room)
    rounded = (float(f"{value:.{kept}g}") for kept in range(digits, 17))
    return next((short for short in rounded if abs(short - value) <= room / 5), value)


@np.errstate(all="ignore")
def simulate(lifetime: Lifetime, truth: float, size: Size, rng: np.random.Generator) -> LifeData | None:
    """None where the model gives no lifetimes that floating point can hold."""
    ends, stop = [float(lifetime.number(end, truth)) for end in lifetime.trees.x_range], lifetime.stop_time
    if not ends[0] < ends[1]:
        return None
    support, failures = Range(*ends), _failures(lifetime, Range(*ends), size, rng)
    # A large test repeats its times, which is as good for a formula and much quicker for the references.
    chances = np.sort(rng.uniform(1e-6, 1 - 1e-6, min(size.units, _MOST_DISTINCT)))
    if stop is not None and failures:
        chances *= float(lifetime.cdf(truth, stop).value)
    *exact, first, third = lifetime.quantile(truth, np.append(chances, [0.25, 0.75]), ROUGHLY).tolist()
    below_stop = Range(support.lower, min(support.upper, stop if stop and failures else math.inf))
    times = np.array([plain_number(time, below_stop, 3, (third - first) / 10) for time in exact])
    times = np.sort(np.where(np.isin(times, list(lifetime.possible_jumps)), exact, times))
    if not (np.isfinite(times).all() and support.lower < times[0] and times[-1] < support.upper):
        return None
    if not lifetime.pdf(truth, times).ln().min() > -np.inf:
        return None
    times = times[np.arange(size.units) * len(times) // size.units]
    failed = np.arange(size.units) < failures
    if lifetime.trees.censoring == "random":
        failed = rng.permutation(failed)
    else:
        times[~failed] = times[failures - 1] if lifetime.trees.censoring == "type-II" else stop or times[-1]
    if size.units <= _MOST_DISTINCT:
        return Observations(times, failed)
    rows, counts = np.unique(np.column_stack([times, failed]), axis=0, return_counts=True)
    return Observations(rows[:, 0], rows[:, 1] > 0, counts)


def _failures(lifetime: Lifetime, support: Range, size: Size, rng: np.random.Generator) -> int:
    """The formulas must hold for any data, so the number is set outright and not left to chance."""
    censoring, stop = lifetime.trees.censoring, lifetime.stop_time
    if stop is not None and not support.lower < stop:
        if not lifetime.support_moves:
            raise InvalidInput(f"[model] stop_time is {stop:g}, before any unit can fail: raise it.")
        return 0
    if censoring == "none" or (stop is not None and stop >= support.upper):
        return size.units
    some = size.units - max(1, round(size.units * rng.uniform(0.2, 0.45)))
    return max(some if size.failures is None else size.failures, censoring == "type-II")


def by_hand(lifetime: Lifetime, truth: float, like: LifeData, *, as_many_survivors: bool) -> Iterator[LifeData]:
    """Failures at 1, 2, 3, in ones, tenths or the size of the times in `like`. One survives if the test is censored."""
    lower, upper = (float(lifetime.number(end, truth)) for end in lifetime.trees.x_range)
    start, censoring = math.floor(max(lower, 0)), lifetime.trees.censoring
    own_unit = 10.0 ** math.floor(math.log10(abs(like.times.max() - start) or 1))
    for unit, failures in product(dict.fromkeys((1, 0.1, own_unit, own_unit / 10)), (1, 2, 3)):
        times = [float(f"{start + unit * step:.12g}") for step in range(1, failures + 2)]
        later = lifetime.stop_time or times[-2 if censoring == "type-II" else -1]
        if (
            lower < times[0]
            and times[-2] <= later < upper
            and {lifetime.stop_time, *lifetime.possible_jumps}.isdisjoint(times[:-1])
        ):
            survivors = failures if as_many_survivors else int(censoring != "none")
            yield LifeData([*times[:-1], later], [1] * failures + [0], [1] * failures + [survivors])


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
