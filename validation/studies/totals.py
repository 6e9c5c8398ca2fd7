"""Exact distributions, for estimators that depend on the times only through one total.

Every test may then as well have all its times equal, and the distribution of that one time is known for any model.
With a set number of failures the total exposure is gamma. In a type-I test it is a sum of exponentials that are cut
off at the stop. Under random censoring with proportional hazards it is gamma again, and counts are simply added up.
A complete test may have another gamma total too, which `repeating/totals.py` finds.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from validation.calculus.batch.floats import Columns
from validation.expressions.log_numbers import Floats
from validation.expressions.measured import Indices
from validation.expressions.tree import BEATEN, REMOVALS, Name, Node, Number
from validation.repeating.ties import with_equal_times
from validation.repeating.totals import GammaTerms, gamma_terms
from validation.studies.lifetimes import Lifetimes
from validation.studies.setting import Setting

_TIME = "time′"
_TOO_RARE = 1e-15
_MOST_STOPPED, _MOST_TOTALS, _MOST_NODES = 250, 30_000, 60_000


@dataclass(frozen=True)
class Rule:
    """A row of equally spaced nodes for each number of failures."""

    setting: Setting
    failures: Indices
    times: Floats
    weights: Floats
    reverse: bool = False
    terms: GammaTerms | None = None
    """Of the total, if they are not exposures."""

    def finer(self) -> "Rule | None":
        """With many more nodes in each row, if there is room for them."""
        times = _MOST_NODES // self.weights.size
        if times < 2 or self.setting.trees.is_discrete:
            return None
        return next(one for one in rules(self.setting, times) if (one.reverse, one.terms) == (self.reverse, self.terms))

    @property
    def given(self) -> Columns:
        return self._columns(self.failures.repeat(self.times.shape[1])[:, None], self.times.reshape(-1, 1))

    def rewritten(self, tree: Node) -> Node:
        stop = self.setting.lifetime.stop.time
        return with_equal_times(
            tree, self.setting.trees.plan, Name(_TIME), None if stop is None else Number(repr(stop))
        )

    def tied(self, given: Columns) -> tuple[Floats, Floats]:
        """Of tests with one number of failures: that number, and the one time that gives each the same total."""
        setting, count = self.setting, len(given["x"])
        failures = given["d"] * np.ones((count, 1))
        if setting.trees.is_discrete:
            return failures, given["x"].mean(axis=1, keepdims=True)
        lifetimes = Lifetimes.of(setting.lifetime, setting.truth)
        if self.terms:
            each = self.terms.terms(lifetimes.log_odds(given["x"])).mean(axis=1, keepdims=True)
            return failures, lifetimes.at_log_odds(self.terms.log_odds(each))
        signs = {"x": 1, "xc": int(setting.lifetime.stop.time is None), BEATEN: -1}
        vectors = [(sign, given[name]) for name, sign in signs.items() if sign and name in given]
        total = sum(sign * lifetimes.exposures(one, self.reverse).sum(axis=1, keepdims=True) for sign, one in vectors)
        units = sum(sign * one.shape[1] for sign, one in vectors)
        return failures, lifetimes.at(total / units if units else np.ones((count, 1)), self.reverse)

    def _columns(self, failures: Floats | Indices, times: Floats) -> Columns:
        sizes = self.setting.sizes
        given: dict[str, object] = {"n": [[sizes.units]], "d": failures, _TIME: times}
        given |= {REMOVALS: [sizes.removals]} if self.setting.trees.plan.name == "progressive" else {}
        return {name: np.asarray(one, dtype=float) for name, one in given.items()}

    def like(self, groups: list[Columns]) -> Columns:
        """These tests, each with its times made equal."""
        return self._columns(*map(np.vstack, zip(*map(self.tied, groups), strict=True)))


@np.errstate(all="ignore")
def rules(setting: Setting, fineness: int = 1) -> Iterator[Rule]:
    """One for each total whose distribution is known."""
    plan, sizes, lifetime = setting.trees.plan, setting.sizes, setting.lifetime
    if setting.trees.is_discrete:
        yield from () if plan.censors else _of_counts(setting)
        return
    lifetimes, failures = Lifetimes.of(lifetime, setting.truth), len(sizes.removals)
    for reverse in plan.totals:
        totals, weights = _gamma(failures, 800 * fineness + 1, 1e-25)
        sharing = plan.at_risk(sizes.units, np.array(sizes.removals, dtype=float))[0]
        yield Rule(setting, np.array([failures]), lifetimes.at(totals / sharing, reverse)[None], weights[None], reverse)
    for terms in gamma_terms(lifetime, setting.truth) if failures == sizes.units else ():
        totals, weights = _gamma(failures * terms.shape, 800 * fineness + 1, 1e-25)
        times = lifetimes.at_log_odds(terms.log_odds(totals / failures))
        yield Rule(setting, np.array([failures]), times[None], weights[None], terms=terms)
    if plan.name == "type-I" and sizes.units <= _MOST_STOPPED:
        limit = -float(lifetime.survival(setting.truth, lifetime.stop.time).log)
        if 1e-100 < limit < math.inf:
            counts, chances = _binomial(sizes.units, math.log(-math.expm1(-limit)), -limit)
            means, weights = map(
                np.array,
                zip(*(_cut_off(max(one, 1), limit, 300 * fineness + 1) for one in counts.tolist()), strict=True),
            )
            yield Rule(setting, counts, lifetimes.at(means), weights * chances[:, None])
    if setting.withdrawal:
        exposures = np.array([0.001, 0.1, 0.5, 1, 2, 4, 9])
        ratios = -setting.withdrawal.survival(setting.truth, lifetimes.at(exposures)).log / exposures
        if np.ptp(ratios) < 1e-6 * (ratio := float(ratios[3])):
            counts, chances = _binomial(sizes.units, -math.log1p(ratio), -math.log1p(1 / ratio))
            totals, weights = _gamma(sizes.units, max(4000 // len(counts), 40) * fineness + 1, _TOO_RARE)
            times = np.tile(lifetimes.at(totals / sizes.units / (1 + ratio)), (len(counts), 1))
            yield Rule(setting, counts, times, np.outer(chances, weights))


def _gamma(shape: float, nodes: int, reach: float) -> tuple[Floats, Floats]:
    totals = np.geomspace(max(special.gammaincinv(shape, reach), 1e-20), special.gammainccinv(shape, reach), nodes)
    return totals, special.softmax(shape * np.log(totals) - totals)


def _binomial(units: int, log_failing: float, log_lasting: float) -> tuple[Indices, Floats]:
    counts = np.arange(units + 1)
    logs = counts * log_failing + (units - counts) * log_lasting
    chances = special.softmax(logs - special.gammaln(counts + 1) - special.gammaln(units - counts + 1))
    return counts[chances > _TOO_RARE], chances[chances > _TOO_RARE]


def _cut_off(count: int, limit: float, nodes: int) -> tuple[Floats, Floats]:
    """The mean of so many exponentials below the limit. Its density is exp(-total) times a B-spline."""
    from scipy import interpolate

    least = special.gammaincinv(count, max(_TOO_RARE * (-math.expm1(-limit)) ** count, 1e-300))
    gap = limit * math.exp((math.log(1e-13) + math.lgamma(count + 1)) / count)
    most = min(count * limit - min(gap, 0.45 * count * limit), special.gammainccinv(count, _TOO_RARE))
    first, last = special.logit(np.array([least, most]) / (count * limit))
    shares = special.expit(np.linspace(first, last, nodes))
    spline = interpolate.BSpline(np.arange(-count + 1.0, 2 * count), np.arange(2 * count - 1) == count - 1, count - 1)
    density = np.log(spline(count * shares)) - count * limit * shares
    return limit * shares, special.softmax(density + np.log(shares * (1 - shares)))


def _of_counts(setting: Setting) -> Iterator[Rule]:
    table, units = setting.lifetime.counts(setting.truth), setting.sizes.units
    if units * len(table.values) <= _MOST_TOTALS:
        chances = table.masses
        for _ in range(units - 1):
            chances = np.convolve(chances, table.masses)
        (totals,) = np.nonzero(chances > _TOO_RARE)
        yield Rule(setting, np.array([units]), table.values[0] + totals[None] / units, chances[None, totals])
