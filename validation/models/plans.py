"""The kinds of test.

A plan says what a test records of its units. It has the factors of the likelihood, from which every route builds its
own. It runs a test or many, or arranges given lifetimes into one: for the trials, and for counter-examples that can be
checked by hand. And it tells whether a user's data could have come from it.

A new plan is one class here, and an entry in `PLANS`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator

from validation.expressions.log_numbers import Floats
from validation.expressions.measured import Indices
from validation.expressions.tree import BEATEN, LEFT_CENSORED, REMOVALS
from validation.models.observations import Observations


class Factor(NamedTuple):
    """The model's function of that `kind`, at each of `times`."""

    kind: str
    times: str
    divides: bool = False


class Rows(NamedTuple):
    """The likelihood has the function of that `kind` at each time, to the power of its count."""

    kind: str
    times: Floats
    counts: Floats


class Stop(NamedTuple):
    """When a test ends, as far as the model says."""

    time: float | None = None
    failures: int | None = None


class Lives(NamedTuple):
    """The chance in one test."""

    spacings: Floats
    """One for each unit: independent and exponential, in a random test."""
    time_at: Callable[[Floats, bool], Floats]
    """Where -log survival, or if reversed -log cdf, takes these values."""
    withdrawals: Floats
    """When each unit would be withdrawn under random censoring."""


class Scheme(NamedTuple):
    """What the designer of a test chooses."""

    failures: int
    """It counts where the plan sets it, and else only places a stop that the model leaves open."""
    earliness: float = 0.5
    """From 0 to 1: how soon the other units are removed, or what share of them is censored on the left."""


class Sizes(NamedTuple):
    """Of a test that is run many times."""

    units: int
    removals: tuple[int, ...]
    """One for each failure that may happen before the test ends, seen or not."""
    left: int = 0
    """How many of the first are not seen."""


Group = tuple[Indices, dict[str, Floats | float]]
"""Those of many tests that have one number of failures, and what formulas may use of them."""


@dataclass(frozen=True)
class Plan:
    """All units are watched until they fail."""

    name: ClassVar[str] = "none"
    factors: ClassVar[tuple[Factor, ...]] = (Factor("pdf", "x"),)
    vectors: ClassVar[Mapping[str, str]] = {}
    """Its own names for data, and what they stand for."""
    censors: ClassVar[bool] = False
    fixes_failures: ClassVar[bool] = True
    """Whether d is set beforehand, and so at least 1."""
    takes_stop_time: ClassVar[bool] = False
    totals: ClassVar[tuple[bool, ...]] = (False, True)
    """The sums that are Gamma(d) over repeated tests: of -log survival (False), and of -log cdf (True)."""

    @property
    def sets_failures(self) -> bool:
        """Whether d is a second size of the test, beside n."""
        return self.censors and self.fixes_failures

    @property
    def runs_downwards(self) -> bool:
        """Whether each failure that is seen comes earlier than the last, so that exposure is -log cdf."""
        return self.totals == (True,)

    def run(self, lives: Lives, scheme: Scheme, stop: Stop) -> Observations:
        return Observations(self._lifetimes(lives))

    def run_many(self, times: Floats, withdrawals: Floats, sizes: Sizes, stop: Stop) -> Iterator[Group]:
        """Each row holds a test's failure times in order, as they would be if nothing stopped it."""
        yield np.arange(len(times)), self.repeated(times, sizes.units, stop, np.array(sizes.removals, dtype=float))

    def _lifetimes(self, lives: Lives) -> Floats:
        at_risk = self.at_risk(len(lives.spacings), np.zeros(len(lives.spacings)))
        return np.sort(lives.time_at(np.cumsum(lives.spacings / at_risk), self.runs_downwards))

    def observe(self, times: Floats, failures: int, stop: Stop, rng: Generator) -> Observations:
        """Of units with these sorted lifetimes, of which so many are seen to fail."""
        return Observations(times)

    def by_hand(self, times: Floats, stop: Stop) -> Iterator[Observations]:
        """The smallest tests in which all times but the last are failures."""
        yield Observations(times[:-1])

    def allows(self, data: Observations, stop: Stop) -> bool:
        return not data.censored

    def at_risk(self, units: int, removals: Floats) -> Floats:
        """How many units are on test before each failure. The spacings of exposure, times these, are exponential."""
        return units - np.arange(len(removals), dtype=float)

    def given(self, data: Observations) -> dict[str, Floats | float]:
        """What formulas may use."""
        x, xc = data.each(data.failed), data.each(~data.failed & ~data.before)
        return {"x": x, "xc": xc, "n": data.units, "d": len(x)}

    def repeated(self, times: Floats, units: int, stop: Stop, removals: Floats) -> dict[str, Floats | float]:
        """As `given`, for a row of sorted failure times from each of many tests."""
        tests, failures = times.shape
        survivors = np.broadcast_to(times[:, -1:] if stop.time is None else stop.time, (tests, units - failures))
        return {"x": times, "xc": survivors, "n": units, "d": failures}

    def rows(self, data: Observations) -> list[Rows]:
        return _rows(self, data)


@dataclass(frozen=True)
class TypeII(Plan):
    """The test ends at a set number of failures."""

    name = "type-II"
    factors: ClassVar[tuple[Factor, ...]] = (Factor("pdf", "x"), Factor("survival", "xc"))
    censors = True
    totals: ClassVar[tuple[bool, ...]] = (False,)

    def run(self, lives: Lives, scheme: Scheme, stop: Stop) -> Observations:
        return _ended(times := self._lifetimes(lives), scheme.failures, times[scheme.failures - 1])

    def observe(self, times: Floats, failures: int, stop: Stop, rng: Generator) -> Observations:
        return _ended(times, failures, times[failures - 1])

    def by_hand(self, times: Floats, stop: Stop) -> Iterator[Observations]:
        yield _ended(times, len(times) - 1, times[-2])

    def allows(self, data: Observations, stop: Stop) -> bool:
        return bool((data.times[~data.failed] == data.times[data.failed].max(initial=0.0)).all())


@dataclass(frozen=True)
class TypeI(Plan):
    """The test ends at a set time."""

    name = "type-I"
    factors = TypeII.factors
    censors, fixes_failures, takes_stop_time, totals = True, False, True, ()

    def run(self, lives: Lives, scheme: Scheme, stop: Stop) -> Observations:
        times, failures = self._lifetimes(lives), scheme.failures
        end = min(
            stop.time or times[failures - 1 : failures + 1].mean(), *times[(stop.failures or len(times)) - 1 :], np.inf
        )
        return _ended(times, int((times <= end).sum()), end)

    def run_many(self, times: Floats, withdrawals: Floats, sizes: Sizes, stop: Stop) -> Iterator[Group]:
        assert stop.time is not None
        for failures, rows in _by_count((times <= stop.time).sum(axis=1).clip(max=stop.failures)):
            end = Stop() if failures == stop.failures else stop
            yield rows, self.repeated(times[rows, :failures], sizes.units, end, np.zeros(failures))

    def observe(self, times: Floats, failures: int, stop: Stop, rng: Generator) -> Observations:
        return _ended(times, failures, stop.time or times[-1])

    def by_hand(self, times: Floats, stop: Stop) -> Iterator[Observations]:
        yield _ended(times, len(times) - 1, stop.time or times[-1])

    def allows(self, data: Observations, stop: Stop) -> bool:
        end = stop.time or data.times.max()
        return bool((data.times[~data.failed] == end).all() and data.times.max() <= end)


@dataclass(frozen=True)
class Hybrid(TypeI):
    """The test ends at a set number of failures or at a set time, whichever is first."""

    name = "hybrid"

    def observe(self, times: Floats, failures: int, stop: Stop, rng: Generator) -> Observations:
        by_count = failures == stop.failures if stop.failures else failures and rng.random() < 0.5
        return (TypeII() if by_count else TypeI()).observe(times, failures, stop, rng)

    def by_hand(self, times: Floats, stop: Stop) -> Iterator[Observations]:
        both = (data for plan in (TypeI(), TypeII()) for data in plan.by_hand(times, stop))
        return (data for data in both if self.allows(data, stop))

    def allows(self, data: Observations, stop: Stop) -> bool:
        by_count = TypeII().allows(data, stop) and data.times.max() <= (stop.time or np.inf)
        if stop.failures is None:
            return by_count or super().allows(data, stop)
        by_time = data.failures < stop.failures <= data.units and super().allows(data, stop)
        return by_time or (by_count and data.failures == stop.failures)


@dataclass(frozen=True)
class Random(TypeI):
    """Each unit may be withdrawn at any time."""

    name, takes_stop_time = "random", False

    def run(self, lives: Lives, scheme: Scheme, stop: Stop) -> Observations:
        times = self._lifetimes(lives)
        return Observations(
            np.minimum(times, lives.withdrawals), (times <= lives.withdrawals) == (self.factors[0].times == "x")
        )

    def run_many(self, times: Floats, withdrawals: Floats, sizes: Sizes, stop: Stop) -> Iterator[Group]:
        failed, units = times <= withdrawals, sizes.units
        x, xc = np.sort(np.where(failed, times, np.inf)), np.sort(np.where(failed, np.inf, withdrawals))
        for failures, rows in _by_count(failed.sum(axis=1)):
            yield rows, {"x": x[rows, :failures], "xc": xc[rows, : units - failures], "n": units, "d": failures}

    def observe(self, times: Floats, failures: int, stop: Stop, rng: Generator) -> Observations:
        return Observations(times, rng.permutation(np.arange(len(times)) < failures))

    def allows(self, data: Observations, stop: Stop) -> bool:
        return True


@dataclass(frozen=True)
class CensoringTimes(Random):
    """The model is that of the withdrawals, which a failure hides."""

    factors = (Factor("pdf", "xc"), Factor("survival", "x"))

    def by_hand(self, times: Floats, stop: Stop) -> Iterator[Observations]:
        failures = len(times) - 1
        yield Observations(times, np.arange(len(times)) < failures, [1] * failures + [failures])


@dataclass(frozen=True)
class BothTimes(Random):
    """The withdrawals have a stated distribution too."""

    factors = (*Random.factors, Factor("censoring_pdf", "xc"), Factor("censoring_survival", "x"))


@dataclass(frozen=True)
class Progressive(TypeII):
    """At each failure, a set number of the running units is removed."""

    name = "progressive"
    vectors: ClassVar[Mapping[str, str]] = {"R": REMOVALS}

    def run(self, lives: Lives, scheme: Scheme, stop: Stop) -> Observations:
        units, (failures, earliness) = len(lives.spacings), scheme
        removed = (units - failures) * np.linspace(0, 1, failures + 1) ** (1 / earliness - 1)
        removals = np.diff(np.floor(removed + 1e-9))
        exposures = np.cumsum(lives.spacings[:failures] / self.at_risk(units, removals))
        return self.with_removals(lives.time_at(exposures, False), removals)

    def observe(self, times: Floats, failures: int, stop: Stop, rng: Generator) -> Observations:
        # Uneven chances give schemes that remove nearly all units at one failure, as papers' often do.
        removals = rng.multinomial(len(times) - failures, rng.dirichlet(np.full(failures, 0.6)))
        return self.with_removals(times[:failures], removals.astype(float))

    def by_hand(self, times: Floats, stop: Stop) -> Iterator[Observations]:
        return (self.with_removals(times[:-1], removals) for removals in np.eye(len(times) - 1))

    def allows(self, data: Observations, stop: Stop) -> bool:
        return bool(np.isin(data.times, data.times[data.failed]).all())

    def at_risk(self, units: int, removals: Floats) -> Floats:
        return np.cumsum((1 + removals)[::-1])[::-1]

    def given(self, data: Observations) -> dict[str, Floats | float]:
        found = super().given(data)
        after = np.searchsorted(found["x"], found["xc"], side="right") - 1
        return found | {REMOVALS: np.bincount(after, minlength=data.failures).astype(float)}

    def repeated(self, times: Floats, units: int, stop: Stop, removals: Floats) -> dict[str, Floats | float]:
        scheme = {"xc": np.repeat(times, removals.astype(int), axis=1), REMOVALS: removals}
        return super().repeated(times, units, stop, removals) | scheme

    @staticmethod
    def with_removals(times: Floats, removals: Floats) -> Observations:
        every, kept = np.append(times, times[removals > 0]), removals[removals > 0]
        return Observations(every, np.arange(len(every)) < len(times), np.append(np.ones(len(times)), kept))


@dataclass(frozen=True)
class Doubly(TypeII):
    """Set numbers of the first and of the last failures are not seen."""

    name = "doubly"
    factors = (*TypeII.factors, Factor("cdf", LEFT_CENSORED))
    vectors: ClassVar[Mapping[str, str]] = {"xl": LEFT_CENSORED}
    totals = ()

    def run(self, lives: Lives, scheme: Scheme, stop: Stop) -> Observations:
        unseen = len(lives.spacings) - scheme.failures
        return self.from_rank(self._lifetimes(lives), scheme.failures, int(scheme.earliness * unseen))

    def run_many(self, times: Floats, withdrawals: Floats, sizes: Sizes, stop: Stop) -> Iterator[Group]:
        seen = times[:, sizes.left :]
        given = self.repeated(seen, sizes.units - sizes.left, stop, np.zeros(seen.shape[1]))
        yield np.arange(len(times)), given | {"n": sizes.units, LEFT_CENSORED: seen[:, :1].repeat(sizes.left, axis=1)}

    def observe(self, times: Floats, failures: int, stop: Stop, rng: Generator) -> Observations:
        unseen = len(times) - failures
        return self.from_rank(times, failures, int(rng.binomial(unseen, 0.45) if unseen != 1 else rng.random() < 0.7))

    def by_hand(self, times: Floats, stop: Stop) -> Iterator[Observations]:
        for left, right in ((1, 0), (0, 1), (1, 1)):
            yield self.from_rank(np.pad(times[:-1], (left, right), "edge"), len(times) - 1, left)

    def allows(self, data: Observations, stop: Stop) -> bool:
        seen = data.times[data.failed]
        ends = np.where(data.before, seen.min(initial=np.inf), seen.max(initial=0.0))
        return bool((data.times == ends)[~data.failed].all())

    def given(self, data: Observations) -> dict[str, Floats | float]:
        return super().given(data) | {LEFT_CENSORED: data.each(data.before)}

    @staticmethod
    def from_rank(times: Floats, failures: int, first: int) -> Observations:
        rank, last = np.arange(len(times)), first + failures - 1
        return Observations(times.clip(times[first], times[last]), (first <= rank) & (rank <= last), 1, rank < first)


@dataclass(frozen=True)
class UpperRecords(Plan):
    """Of a series of lifetimes, only those are kept that are longer than all before."""

    name = "upper-records"
    factors = (Factor("pdf", "x"), Factor("survival", BEATEN, divides=True))
    totals: ClassVar[tuple[bool, ...]] = (False,)

    def at_risk(self, units: int, removals: Floats) -> Floats:
        return np.ones(len(removals))

    def given(self, data: Observations) -> dict[str, Floats | float]:
        return super().given(data) | self._as_observed(data.each(data.failed))

    def repeated(self, times: Floats, units: int, stop: Stop, removals: Floats) -> dict[str, Floats | float]:
        return super().repeated(times, units, stop, removals) | self._as_observed(times)

    def _as_observed(self, times: Floats) -> dict[str, Floats | float]:
        records = times[..., ::-1] if self.runs_downwards else times
        return {"x": records, BEATEN: records[..., :-1]}


@dataclass(frozen=True)
class LowerRecords(UpperRecords):
    name = "lower-records"
    factors = (Factor("pdf", "x"), Factor("cdf", BEATEN, divides=True))
    totals = (True,)


PLANS = {
    plan.name: plan
    for plan in (Plan(), TypeI(), TypeII(), Random(), Progressive(), Hybrid(), Doubly(), UpperRecords(), LowerRecords())
}


def _by_count(counts: Indices) -> Iterator[tuple[int, Indices]]:
    return ((count, np.flatnonzero(counts == count)) for count in np.unique(counts).tolist())


def _ended(times: Floats, failures: int, end: float) -> Observations:
    failed = np.arange(len(times)) < failures
    return Observations(np.where(failed, times, end), failed)


@lru_cache(maxsize=512)
def _rows(plan: Plan, data: Observations) -> list[Rows]:
    found, given = [], plan.given(data)
    for kind, vector, divides in plan.factors:
        times, counts = np.unique(given[vector], return_counts=True)
        found.append(Rows(kind, times, (-counts if divides else counts).astype(float)))
    return found
