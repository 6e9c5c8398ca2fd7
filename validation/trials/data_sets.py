"""Data that a stated model and kind of test could have given: simulated, plain, or the user's own."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from analytic import InvalidInput
from validation.expressions.log_numbers import Floats
from validation.models.lifetime import ROUGHLY, Lifetime
from validation.models.observations import Observations
from validation.models.plans import Lives, Plan, Scheme
from validation.quadrature.ranges import Range

MOST_OWN_UNITS = 20_000
_MOST_UNTALLIED = 30
_DESIGNS = ((0.7, 0.5), (0.4, 0.85), (0.85, 0.2))  # the share of units that fail, and how early the rest leave
_GOLDEN = (math.sqrt(5) - 1) / 2


class Size(NamedTuple):
    units: int
    failures: int | None = None
    """Brought within what the kind of test allows. None asks for some failures and some survivors."""

    def fixed_by(self, values: Mapping[str, float], plan: Plan) -> "Size":
        """With the n and d among `values` in place of its own."""
        if "d" in values:
            failures = int(values["d"])
            survivors = 0 if not plan.censors else 2 if self.failures is None else self.units - self.failures
            return Size(int(values.get("n", max(failures + survivors, 1))), failures)
        units = int(values.get("n", self.units))
        return Size(units, self.failures and min(self.failures, units))


class Outlier(NamedTuple):
    """One failure far from the others."""

    chance: float
    """Of a time that late; or, if it is negative, that early."""
    stretch: float = 1.0
    """A late one then lies so many times as far from the first, if the support allows it."""


def plain_number(value: float, within: Range, digits: int = 2, room: float = math.inf) -> float:
    """Rounded to few digits, but never onto or near the edge of a range, nor by more than a fifth of `room`."""
    room = min(value - within.lower, within.upper - value, room)
    rounded = (float(f"{value:.{kept}g}") for kept in range(digits, 17))
    return next((short for short in rounded if abs(short - value) <= room / 5), value)


@np.errstate(all="ignore")
def simulate(
    lifetime: Lifetime, truth: float, size: Size, rng: np.random.Generator, outlier: Outlier | None = None
) -> Observations | None:
    """Return a test's data, or None where the model gives no lifetimes that floating point can hold and tell apart."""
    ends, stop = lifetime.ends(truth), lifetime.stop
    if not ends[0] < ends[1] or size.units < (stop.failures or 0):
        return None
    support, failures = Range(*ends), _failures(lifetime, Range(*ends), size, rng)
    chances = np.sort(rng.uniform(1e-6, 1 - 1e-6, size.units))
    late = slice(max(failures - 1, 0), None)
    if outlier and outlier.chance > 0:
        chances[late] = 1 - outlier.chance * (1 - chances[late]) / (1 - chances[late][0])
    elif outlier:
        chances[0] = min(-outlier.chance, chances[0])
    if stop.time is not None and failures:
        chances *= float(lifetime.cdf(truth, stop.time).value)
    below_stop = Range(support.lower, min(support.upper, stop.time if stop.time and failures else math.inf))
    if (times := _times_at(chances, lifetime, truth, below_stop)) is None:
        return None
    if outlier and outlier.stretch > 1:
        times[late] += np.ceil((outlier.stretch - 1) * (times[late][0] - times[0]))
        if not (times[-1] < below_stop.upper and _are_possible(lifetime, truth, times)):
            return None
    data = lifetime.trees.plan.observe(times, failures, stop, rng)
    if lifetime.trees.censoring_law and data.censored:
        # From their own distribution, whose scale may be far from the lifetimes'.
        law, chances = (
            Lifetime(lifetime.trees.of_censoring_times(), lifetime.constants),
            rng.uniform(size=data.censored),
        )
        if (withdrawals := _times_at(np.sort(chances), law, truth, Range(*law.ends(truth)))) is not None:
            times[~data.failed] = withdrawals
            data = Observations(times, data.failed)
    return data if size.units <= _MOST_UNTALLIED else data.tallied()


def _times_at(chances: Floats, lifetime: Lifetime, truth: float, within: Range) -> Floats | None:
    """Return the quantiles at these rising chances, with as few digits as leave a continuous model no ties."""
    *exact, first, third = lifetime.quantile(truth, np.append(chances, [0.25, 0.75]), ROUGHLY).tolist()
    times = np.sort(exact)
    if not lifetime.trees.is_discrete:
        gaps = np.diff(times, prepend=-np.inf, append=np.inf)
        rooms = np.fmin(np.fmin(gaps[:-1], gaps[1:]), (third - first) / 10).tolist()
        plain = [plain_number(time, within, 3, room) for time, room in zip(times.tolist(), rooms, strict=True)]
        times = np.where(np.isin(plain, list(lifetime.possible_jumps)), times, plain)
    are_apart = lifetime.trees.is_discrete or (np.diff(times) > 0).all()
    return times if are_apart and _are_possible(lifetime, truth, times) else None


def _are_possible(lifetime: Lifetime, truth: float, times: Floats) -> bool:
    is_inside = np.isfinite(times).all() and all(lifetime.can_be(end, truth) for end in (times.min(), times.max()))
    return bool(is_inside and lifetime.pdf(truth, times).ln().min() > -np.inf)


def _failures(lifetime: Lifetime, support: Range, size: Size, rng: np.random.Generator) -> int:
    """The formulas must hold for any data, so the number is set outright and not left to chance."""
    plan, (stop, most) = lifetime.trees.plan, lifetime.stop
    if stop is not None and not support.lower < stop:
        if not lifetime.trees.support_moves:
            raise InvalidInput(f"[model] stop_time is {stop:g}, before any unit can fail: raise it.")
        return 0
    if not plan.censors or (stop is not None and stop >= support.upper):
        return most or size.units
    some = size.units - max(1, round(size.units * rng.uniform(0.2, 0.45)))
    if most and size.failures is None:  # both endings get their turn
        return most if rng.random() < 0.5 else min(some, most - 1)
    return min(max(some if size.failures is None else size.failures, int(plan.fixes_failures)), most or size.units)


@np.errstate(all="ignore")
def typical(lifetime: Lifetime, truth: float, units: int, design: int) -> Observations | None:
    """A test whose luck is of the usual size, and the same at every n. So what is computed from it moves smoothly."""

    def time_at(exposures: Floats, reverse: bool, law: Lifetime = lifetime) -> Floats:
        log_odds = exposures + np.log(-np.expm1(-exposures))
        return law.time_at(truth, -log_odds if reverse else log_odds)

    share, earliness = _DESIGNS[design % len(_DESIGNS)]
    trees, ranks = lifetime.trees, np.arange(units) + 0.5
    spacings = 1 + (0.4 + 0.8 * np.cos(np.pi * ranks / units)) / math.sqrt(units)
    scattered = -np.log(ranks * _GOLDEN % 1)
    if trees.censoring_law:
        withdrawals = time_at(scattered, False, Lifetime(trees.of_censoring_times(), lifetime.constants))
    else:
        withdrawals = time_at(scattered * share / (1 - share), False) if trees.plan.name == "random" else scattered
    data = trees.plan.run(
        Lives(spacings, time_at, withdrawals), Scheme(max(round(share * units), 1), earliness), lifetime.stop
    )
    is_sound = (
        np.isfinite(data.times).all() and data.failures and _are_possible(lifetime, truth, data.times[data.failed])
    )
    return data.tallied() if is_sound else None


def by_hand(lifetime: Lifetime, truth: float, like: Observations) -> Iterator[Observations]:
    """Failures at 1, 2, 3, in ones, tenths or the size of the times in `like`. One survives if the test is censored."""
    (lower, upper), plan, stop = lifetime.ends(truth), lifetime.trees.plan, lifetime.stop
    start = math.floor(max(lower, 0))
    own_unit = 10.0 ** math.floor(math.log10(abs(like.times.max() - start) or 1))
    units = (1,) if lifetime.trees.is_discrete else dict.fromkeys((1, 0.1, own_unit, own_unit / 10))
    for unit, failures in product(units, (1, 2, 3)):
        times = np.array([float(f"{start + unit * step:.12g}") for step in range(1, failures + 2)])
        if {stop.time, *lifetime.possible_jumps}.isdisjoint(times[:-1].tolist()):
            for data in plan.by_hand(times, stop):
                is_inside = lifetime.can_be(times[0], truth) and lifetime.can_be(data.times.max(), truth)
                if is_inside and plan.allows(data, stop) and (data.times[~data.failed] < upper).all():
                    yield data


def require_possible(data: Observations, lifetime: Lifetime, truth: float) -> None:
    trees = lifetime.trees
    if data.units > MOST_OWN_UNITS:
        raise InvalidInput(f"verify takes up to {MOST_OWN_UNITS:,} units of your own, not {data.units:,}.")
    if not trees.plan.allows(data, lifetime.stop):  # formulas for one kind of test would be wrongly refuted
        raise InvalidInput(
            f"Your data, with {data.censored} censored units, cannot come from a test with censoring = "
            f'"{trees.plan.name}". Use data from such a test, or set censoring = "random" if the formulas are meant '
            "for any censoring."
        )
    if trees.is_discrete and (data.times % 1).any():
        raise InvalidInput("Your data are not all whole numbers, and [model] has a pmf: give counts.")
    lower, upper = lifetime.ends(truth)
    if not (
        trees.support_moves or (lower <= data.times[data.failed].min(initial=np.inf) and data.times.max() <= upper)
    ):
        outside = data.times.max() if data.times.max() > upper else data.times.min()
        raise InvalidInput(
            f"Your data lie outside x_range, {lower:g} to {upper:g}, as {outside:g} does: check their unit."
        )
