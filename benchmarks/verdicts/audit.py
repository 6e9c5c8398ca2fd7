"""Checks the right claims by mpmath quadrature of prior × likelihood, using only the model's text.

Each formula's value is put to the test that defines its quantity: a median must have half the mass below it, and a
Bayes estimate must leave the expected loss with no slope. A wrong claim is confirmed by checking its original at the
data where the two differ. The quadrature is in one dimension: `several/` has its own.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from random import Random

from mpmath import mp, mpf

from .arithmetic import NoValue, Scope
from .files import ClaimFile, make_file
from .numerics import Function, highest, or_zero, panel_nodes
from .probes import Probe, exists_at
from .problems import Problem
from .quantities import Statement

DIGITS = 40
TOLERANCE = 1e-8


class OutOfReach(Exception):
    """A probability is so near 1 that the audit's digits cannot tell it from its neighbours."""


def _slope(function: Function, point: mpf, size: mpf) -> mpf:
    step = size * mpf(10) ** -16
    return (function(point + step) - function(point - step)) / (2 * step)


class Sampling:
    """The model's distribution of one lifetime."""

    def __init__(self, problem: Problem, probe: Probe) -> None:
        self.model = problem.model
        self.scope = Scope(probe.values)

    def ends(self, ends: Iterable[str | float], **values: mpf) -> list[mpf]:
        return [self.scope(end, **values) if isinstance(end, str) else mpf(end) for end in ends]

    def pdf(self, time: mpf, theta: mpf) -> mpf:
        low, high = self.ends(self.model.x_range, theta=theta)
        return self.scope(self.model.pdf, x=time, theta=theta) if low <= time <= high else mpf(0)

    def survival(self, time: mpf, theta: mpf) -> mpf:
        low, high = self.ends(self.model.x_range, theta=theta)
        if not low < time < high:
            return mpf(time <= low)
        return self.scope(self.model.survival or f"1 - ({self.model.cdf})", x=time, theta=theta)


class Posterior(Sampling):
    def __init__(self, problem: Problem, probe: Probe) -> None:
        super().__init__(problem, probe)
        self.failed, self.censored = ([mpf(time) for time in probe.values[name]] for name in ("x", "xc"))
        self.low, self.high = self.ends(self.model.parameter_range)
        self.spread = problem.spread
        self.likelihood = cache(or_zero(self._likelihood))
        self.kernel = cache(or_zero(lambda theta: self.scope(self.model.prior, theta=theta) * self.likelihood(theta)))

        typical = mpf(problem.typical["theta"])
        kinks = self.failed if "theta" in self.model.x_range else []
        if self.spread:
            grid = [typical + self.spread * mp.sinh(mpf(step) / 8) for step in range(-60, 61)]
        else:
            grid = [typical * mpf(2) ** step for step in range(-160, 161)]
        self.grid = sorted({one for one in (*grid, *kinks, self.low, self.high) if self._allows(one)})
        peak = highest(lambda theta: self.kernel(theta) * (1 if self.spread else theta), self.grid)
        if self.spread:
            cuts = [peak + sign * self.spread * step for sign in (-1, 1) for step in (0, 0.1, 1, 3, 8)]
            if "s2" in problem.constants:  # a mixture's spike
                cuts += [self.scope(f"m2 + {step}*s2") for step in (-8, -2, 2, 8)]
        else:
            cuts = [peak * mpf(2) ** step for step in (-14, -10, -7, -4, -2, -1, 0, 1, 2, 4, 7, 10, 14)]
            if "a2" in self.model.prior:  # a mixture's other mode may be far from the peak
                cuts += [typical * mpf(2) ** step for step in range(-10, 11)]
        self.cuts = [*cuts, *kinks]
        self.total = mp.fsum(mass for _, mass in self.masses())

    def _allows(self, theta: mpf) -> bool:
        return self.low <= theta <= self.high and mp.isfinite(theta)

    def _likelihood(self, theta: mpf) -> mpf:
        terms = [self.pdf(time, theta) for time in self.failed] + [self.survival(time, theta) for time in self.censored]
        return mp.fprod(terms)

    def masses(self, *kinks: mpf) -> list[tuple[mpf, mpf]]:
        ends = sorted({self.low, self.high, *filter(self._allows, (*self.cuts, *kinks))})
        panels = (panel_nodes(start, end, self.spread or start) for start, end in itertools.pairwise(ends))
        return [(theta, mass) for panel in panels for theta, weight in panel if (mass := weight * self.kernel(theta))]

    def mean(self, function: Function, *kinks: mpf) -> mpf:
        return mp.fsum(mass * or_zero(function)(theta) for theta, mass in self.masses(*kinks)) / self.total

    def where(self, function: Function, value: mpf) -> list[mpf]:
        """The parameter at which a monotone function takes the value, if there is one."""
        points = [theta for theta, mass in self.masses() if mass > 1e-30 * self.total]
        side = or_zero(lambda theta: mp.sign(function(theta) - value))
        points = [theta for theta in points if side(theta)]
        low, high = points[0], points[-1]
        if side(low) == side(high):
            return []
        for _ in range(110):
            middle = (low + high) / 2 if self.spread else mp.sqrt(low * high)
            low, high = (middle, high) if side(middle) == side(low) else (low, middle)
        return [low]


def relative_gap(claimed: mpf, reference: mpf, floor: mpf = 0) -> mpf:
    return abs(claimed - reference) / max(abs(reference), floor) if claimed != reference else mpf(0)


@mp.workdps(150)  # a heavy tail comes from early failures, where -log(survival) cancels
def _sampling_gap(problem: Problem, statement: Statement, probe: Probe) -> mpf:
    """The estimator depends on one statistic, so tests whose times are all equal reach each of its values."""
    law, values = Sampling(problem, probe), probe.values
    units, failures, theta = values["n"], values["d"], mpf(values["theta"])
    truth = law.scope(statement.of or "theta")

    def error(time: mpf) -> mpf:
        scope = Scope(values | {"x": [time] * failures, "xc": [time] * (units - failures)}, problem.definitions)
        return scope(statement.estimator.text) - truth

    def density(time: mpf) -> mpf:
        tail = law.survival(time, theta)
        if statement.estimator.statistic in ("cdf", "maximum"):
            tail = law.scope(problem.model.cdf, x=time)
        extreme = units * tail ** (units - 1) * law.pdf(time, theta)
        if not statement.estimator.integrated_exactly or not tail:
            return extreme
        # The total of -log(tail) is gamma, with the number of failures for its shape.
        return extreme * (-units * mp.log(tail)) ** (failures - 1) / mp.gamma(failures)

    low, high = law.ends(problem.model.x_range)
    cuts = [mpf(problem.time(2.0**step)) for step in range(-8, 9)]
    ends = sorted({low, high, *(cut for cut in cuts if low < cut < high)})
    power = 2 if statement.quantity == "mse" else 1
    term = or_zero(lambda time: density(time) * error(time) ** power)
    terms = [
        weight * term(time)
        for start, end in itertools.pairwise(ends)
        for time, weight in panel_nodes(start, end, start)
    ]
    claimed = law.scope(statement.formulas["formula"].text)
    return relative_gap(claimed, mp.fsum(terms), 0 if claimed else mp.fsum(terms, absolute=True))


def _posterior_gap(problem: Problem, statement: Statement, probe: Probe, posterior: Posterior) -> mpf:
    scope = statement.scope(problem, probe.values)
    claimed, *upper = (scope(closed.text) for closed in statement.formulas.values())

    if statement.of and any(abs(value - 1) < 1e-20 for value in (claimed, *upper)):
        raise OutOfReach

    def target(theta: mpf) -> mpf:
        return posterior.scope(statement.of or "theta", theta=theta)

    def density(theta: mpf) -> mpf:
        return posterior.kernel(theta) / posterior.total / abs(_slope(target, theta, posterior.spread or theta))

    def below(value: mpf) -> mpf:
        return posterior.mean(lambda theta: mpf(target(theta) <= value), *posterior.where(target, value))

    def loss(estimate: mpf, theta: mpf) -> mpf:
        return posterior.scope(statement.loss_written_out, estimate=estimate, theta=target(theta))

    match "mode" if statement.loss == "zero-one" else statement.quantity:
        case "mean":
            return relative_gap(claimed, posterior.mean(target))
        case "variance":
            mean = posterior.mean(target)
            return relative_gap(claimed, posterior.mean(lambda theta: (target(theta) - mean) ** 2))
        case "median":
            return relative_gap(below(claimed), mpf(0.5))
        case "equal-tailed":
            tail = (1 - mpf(statement.level)) / 2
            return max(relative_gap(below(claimed), tail), relative_gap(1 - below(upper[0]), tail))
        case "hpd":
            kinks = posterior.where(target, claimed) + posterior.where(target, upper[0])
            heights = [(claimed <= target(theta) <= upper[0], density(theta)) for theta, _ in posterior.masses(*kinks)]
            lowest_inside = min(height for inside, height in heights if inside)
            highest_outside = max(height for inside, height in heights if not inside)
            return max(
                relative_gap(below(upper[0]) - below(claimed), mpf(statement.level)),
                highest_outside / lowest_inside - 1,
            )
        case "mle" | "mode" as quantity:
            height = posterior.likelihood if quantity == "mle" else or_zero(density)
            reference = target(highest(height, posterior.grid))
            return (
                relative_gap(claimed, reference) if claimed else abs(reference / target(mpf(problem.typical["theta"])))
            )
        case "posterior-pdf":
            (theta,) = posterior.where(target, scope("theta")) or (None,)
            if theta is None:
                raise NoValue
            return relative_gap(claimed, density(theta))
        case "predictive-pdf":
            return relative_gap(claimed, posterior.mean(lambda theta: posterior.pdf(scope("y"), theta), scope("y")))
        case "predictive-quantile":
            return relative_gap(
                1 - posterior.mean(lambda theta: posterior.survival(claimed, theta), claimed), scope("p")
            )
        case "estimate":
            kinks = posterior.where(target, claimed)
            slope = cache(lambda theta: _slope(lambda estimate: loss(estimate, theta), claimed, abs(claimed)))
            return abs(posterior.mean(slope, *kinks)) / posterior.mean(lambda theta: abs(slope(theta)), *kinks)
    estimate = scope(statement.estimate.text)
    return relative_gap(claimed, posterior.mean(lambda theta: loss(estimate, theta)))


@dataclass(frozen=True)
class Check:
    file: int
    title: str
    claim: str
    setting: str
    gap: float | None  # None if out of reach

    @classmethod
    def at(cls, file: ClaimFile, claim: str, probe: Probe, gap: float | None) -> "Check":
        setting = f"n = {probe.values['n']}, d = {probe.values['d']}, {probe.distance} times the typical life"
        return cls(file.number, file.problem.title, claim, setting, gap)

    @property
    def passed(self) -> bool:
        return self.gap is not None and self.gap <= TOLERANCE

    def __str__(self) -> str:
        found = "out of reach" if self.gap is None else f"gap {self.gap:.1e}"
        return f"file {self.file}: {found} in {self.claim}, at {self.setting} ({self.title})"


def settings(file: ClaimFile) -> Iterator[tuple[str, Statement, Probe]]:
    """An ordinary small data set, one that is tiny, all censored or away from the prior, and each edit's witness."""
    ordinary = [probe for probe in file.probes if probe.distance == 1]
    awkward = [probe for probe in file.probes if probe.values["n"] <= 3 and 0.1 < probe.distance < 10]
    Random(file.number).shuffle(awkward)
    for probes, (index, statement) in itertools.product((ordinary, awkward), enumerate(file.right, 1)):
        if probe := next((one for one in probes if exists_at(one, file.problem, statement)), None):
            yield f"right {index}", statement, probe
    for index, mistake in enumerate(file.wrong, 1):
        yield f"the original of wrong {index}", mistake.original, mistake.witness


def checks(file: ClaimFile, gap: Callable[[Statement, Probe], float | None]) -> list[Check]:
    """One for each of the file's settings. A gap is slow to find, so those that repeat are found once."""
    gap_at = cache(lambda statement, probe: gap(file.right[statement], file.probes[probe]))
    return [
        Check.at(file, f"{label}: {claim.name}", probe, gap_at(file.right.index(claim), file.probes.index(probe)))
        for label, claim, probe in settings(file)
    ]


def audit_file(seed: int, number: int) -> list[Check]:
    file = make_file(seed, number)
    posterior_at = cache(lambda index: Posterior(file.problem, file.probes[index]))

    def gap(statement: Statement, probe: Probe) -> float | None:
        try:
            if statement.estimator:
                return float(_sampling_gap(file.problem, statement, probe))
            return float(_posterior_gap(file.problem, statement, probe, posterior_at(file.probes.index(probe))))
        except NoValue:
            return math.nan
        except OutOfReach:
            return None

    with mp.workdps(DIGITS):
        return checks(file, gap)
