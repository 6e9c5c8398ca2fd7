"""A stated model as functions: density, survival, simulation and the posterior by quadrature."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from analytic import InvalidInput
from validation.calculus.in_arrays import in_logarithms
from validation.expressions.arrays import FLOATS
from validation.expressions.hoisting import nesting
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.tree import Node, has_kink, literals_in, names_in
from validation.models.counts import CountTable
from validation.models.inversion import invert_log_odds
from validation.models.landmarks import landmarks
from validation.models.observations import Observations
from validation.models.plans import Stop
from validation.models.trees import ModelTrees
from validation.quadrature.crossings import crossing
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent, Unsure
from validation.quadrature.ranges import Range

ROUGHLY = 5e-4
"""A tolerance on log-odds, for times that are to be rounded anyway."""
_BLOCK = 200_000
_MOST_MARKED_TIMES = 31
_LIFETIME_ACCURACY = 1e-7
_WORST_ACCURACY = 1e-4  # whatever is reached goes into the error bars


class Impossible(Unsure):
    """The model cannot give these data."""


class Lifetime:
    """The model at one choice of constants, which include any parameters but `trees.parameter`."""

    def __init__(self, trees: ModelTrees, constants: Mapping[str, float]) -> None:
        self.trees, self.constants = trees, constants
        self.parameter_range = self._range(trees.parameter_range, "parameter_range", 0.0)
        self._prior_landmarks: dict[tuple[float, ...], list[float]] = {}
        self.distribution = lru_cache(maxsize=8)(self._distribution)
        self.counts = lru_cache(maxsize=8)(self._counts)

    def at(self, node: Node, theta: Any, x: Any = 1.0, **more: Any) -> LogNumber:
        values = {**self.constants, self.trees.parameter: theta, "x": x, **more}
        used = names_in(node) | {self.trees.parameter, "x"}
        return in_logarithms(node, {name: values[name] for name in used})

    def pdf(self, theta: Any, x: Any) -> LogNumber:
        return self.chance("pdf", theta, x)

    def survival(self, theta: Any, x: Any) -> LogNumber:
        return self.chance("survival", theta, x)

    def cdf(self, theta: Any, x: Any) -> LogNumber:
        return self.chance("cdf", theta, x)

    @property
    def stop_time(self) -> float | None:
        return None if self.trees.stop_time is None else float(self.number(self.trees.stop_time))

    @cached_property
    def stop(self) -> Stop:
        failures = None if self.trees.stop_failures is None else float(self.number(self.trees.stop_failures))
        if failures is not None and (failures < 1 or failures % 1):
            raise InvalidInput(f"[model] stop_failures is {failures:g}: make it a whole number, 1 or more.")
        return Stop(self.stop_time, None if failures is None else int(failures))

    @cached_property
    def possible_jumps(self) -> frozenset[float]:
        """Times at which the density may jump. Its value just there is a convention, so no trial may rest on it."""
        pdf = self.trees.pdf
        named = [value for name, value in self.constants.items() if name in names_in(pdf)]
        return frozenset(
            [*named, *map(float, literals_in(pdf))] if has_kink(pdf) and not self.trees.is_discrete else []
        )

    def x_range(self, theta: float) -> Range:
        return self._range(self.trees.x_range, "x_range", theta)

    def ends(self, theta: float) -> tuple[float, float]:
        """Of `x_range`. With several parameters they may be out of order, and then there are no lifetimes."""
        lower, upper = map(float, self._ends(theta))
        return lower, upper

    def can_be(self, time: float, theta: float) -> bool:
        """Whether a formula is meant for a lifetime of just this length."""
        lower, upper = self.ends(theta)
        return lower <= time <= upper if self.trees.is_discrete else lower < time < upper

    @np.errstate(all="ignore")
    def number(self, node: Node, theta: Any = 0.0) -> Any:
        values = {name: np.float64(value) for name, value in self.constants.items()}
        return FLOATS.evaluate(node, values | {self.trees.parameter: np.asarray(theta)})

    @np.errstate(all="ignore")
    def time_at(self, theta: float, log_odds: Floats, tolerance: float = 1e-12) -> Floats:
        """Where log(cdf / survival) takes these values."""
        support = self.x_range(theta)
        if self.trees.is_discrete:
            try:
                return self.counts(theta).at(log_odds)
            except Unsure:
                return np.full(np.shape(log_odds), np.nan)
        if nesting(self.trees.cdf):  # one integral of the density serves for all
            return self.time_by_density(theta, log_odds)

        def odds(u: Any) -> Any:
            x = support.from_line(u)
            below, above = (self.at(node, theta, x) for node in (self.trees.cdf, self.trees.survival))
            log = below.log - above.log
            return np.where(
                np.isnan(log), log, np.where(below.sign < 0, -np.inf, np.where(above.sign < 0, np.inf, log))
            )

        # An even number of points misses 0 and 1, where a right cdf may be 0/0.
        return support.from_line(invert_log_odds(odds, support.scan(400), log_odds, tolerance)).value

    def time_by_density(self, theta: float, log_odds: Floats) -> Floats:
        try:
            law = self.distribution(theta)
        except (Divergent, Unsure):
            return np.full(np.shape(log_odds), np.nan)
        times, early = np.empty(np.shape(log_odds)), log_odds < 0
        times[early], times[~early] = (
            law.inner_ppf(special.expit(log_odds[early])),
            law.inner_isf(special.expit(-log_odds[~early])),
        )
        return times

    def _distribution(self, theta: float) -> NumericDistribution:
        """Of one lifetime, by integrating its density."""
        support = self.x_range(theta)
        marks = landmarks(self.trees.pdf, "x", support, lambda node, x, _: self.at(node, theta, x), np.ones(1))
        return NumericDistribution(lambda x: self.pdf(theta, x).log, support, _LIFETIME_ACCURACY, marks)

    def _counts(self, theta: float) -> CountTable:
        return CountTable.of(lambda x: self.pdf(theta, x), self.x_range(theta))

    def quantile(self, theta: float, probability: Floats, tolerance: float = 1e-12) -> Floats:
        return self.time_at(theta, np.log(probability) - np.log1p(-probability), tolerance)

    @np.errstate(all="ignore")
    def log_likelihood(self, theta: LogNumber, data: Observations) -> Any:
        column = LogNumber(np.asarray(theta.sign)[..., None], theta.log[:, None])
        total, rows = np.zeros(len(theta.log)), max(_BLOCK // len(theta.log), 1)
        for kind, times, counts in self.trees.plan.rows(data):
            for start in range(0, len(times), rows):
                terms = self.chance(kind, column, times[start : start + rows])
                # Rounding can leave a vanishing tail a hair below zero.
                log = np.where((terms.sign < 0) & (terms.log < -30), -np.inf, terms.ln())
                total = total + (log * counts[start : start + rows]).sum(axis=-1)
        return total

    @np.errstate(all="ignore")
    def prior(self, theta: LogNumber | float, of_data: Mapping[str, float] | None = None) -> LogNumber:
        """`of_data` holds n, d and the prior's statistics. Without it, they are some that any test might give."""
        assert self.trees.prior is not None
        return self.at(self.trees.prior, theta, **self._of_data(of_data))

    def posterior(self, data: Observations, of_data: Mapping[str, float]) -> NumericDistribution:
        def log_density(theta: LogNumber) -> Floats:
            return self.log_likelihood(theta, data) + self.prior(theta, of_data).ln()

        support = self.possible_range(data)
        marks = [*self.prior_landmarks(of_data), *self.likelihood_landmarks(data.times)]
        return NumericDistribution(log_density, support, _WORST_ACCURACY, marks)

    def prior_landmarks(self, of_data: Mapping[str, float] | None = None) -> list[float]:
        assert self.trees.prior is not None
        values = self._of_data(of_data)
        if (key := tuple(values.values())) not in self._prior_landmarks:
            self._prior_landmarks[key] = landmarks(
                self.trees.prior,
                self.trees.parameter,
                self.parameter_range,
                lambda node, theta, x: self.at(node, theta, x, **values),
                np.ones(1),
            )
        return self._prior_landmarks[key]

    def _of_data(self, given: Mapping[str, float] | None) -> dict[str, float]:
        names = [name for name in ("n", "d", *self.trees.statistics) if name in self.trees.prior_needs]
        return {name: 3.0 if given is None else given[name] for name in names}

    def likelihood_landmarks(self, times: Floats) -> list[float]:
        distinct = np.unique(times)
        some = distinct[:: len(distinct) // _MOST_MARKED_TIMES + 1]
        return landmarks(self.trees.pdf, self.trees.parameter, self.parameter_range, self.at, some)

    def possible_range(self, data: Observations) -> Range:
        """The parameter values under which these times can occur. Narrower only if they bound `x`."""
        rows = [one for one in self.trees.plan.rows(data) if self.trees.is_bounded(one.kind)]
        earliest = min(one.times.min(initial=np.inf) for one in rows if not one.kind.endswith("survival"))
        return self.range_allowing(earliest, data.times.max())

    @np.errstate(all="ignore")
    def range_allowing(self, earliest: float, latest: float) -> Range:
        whole = self.parameter_range
        if not self.support_moves:
            return whole
        start, end = self.trees.x_range
        conditions = (lambda at: self.number(start, at) <= earliest), (lambda at: self.number(end, at) >= latest)
        grid, edges = whole.from_line(whole.scan(2000)).value, [whole.lower, whole.upper]
        # Each end of x_range is followed apart, since what both allow may be narrower than any grid.
        for condition in conditions:
            allowed = np.broadcast_to(condition(grid), grid.shape)
            turns = np.flatnonzero(allowed[:-1] != allowed[1:])
            inside, outside = (grid[turns + (allowed[turns] == side)] for side in (False, True))
            edges += crossing(condition, outside, inside)[1].tolist() if len(turns) else []
        pieces = [Range(*ends) for ends in pairwise(sorted(set(edges)))]
        possible = [piece for piece in pieces if all(holds(_inside(piece)) for holds in conditions)]
        if not possible:
            raise Impossible("no value of the parameter allows these times")
        return Range(possible[0].lower, possible[-1].upper)

    @cached_property
    def support_moves(self) -> bool:
        return any(self.trees.parameter in names_in(end) for end in self.trees.x_range)

    @np.errstate(all="ignore")
    def chance(self, kind: str, theta: Any, x: Any) -> LogNumber:
        """The density, the cdf or the survival function, outside the support too."""
        inner = self.at(self.trees.function(kind), theta, x)
        if not self.trees.is_bounded(kind):
            return inner
        log_below, log_above = (0.0 if is_sure else -np.inf for is_sure in (kind.endswith("survival"), kind == "cdf"))
        lower, upper = self._ends(LogNumber.of(theta).value) if self.support_moves else self._fixed_ends
        time = x.value if isinstance(x, LogNumber) else x
        below, above = time < lower - 1e-14 * np.abs(lower), time > upper + 1e-14 * np.abs(upper)
        if not (np.any(below) or np.any(above)):
            return inner
        log = np.where(below, log_below, np.where(above, log_above, inner.log))
        return LogNumber(np.where(below | above, 1.0, inner.sign), log)

    def _ends(self, theta: Any) -> list[Any]:
        return [self.number(end, theta) for end in self.trees.x_range]

    @cached_property
    def _fixed_ends(self) -> list[Any]:
        return self._ends(0.0)

    def _range(self, ends: Sequence[Node], name: str, theta: float) -> Range:
        lower, upper = (float(self.number(end, theta)) for end in ends)
        if not lower < upper:
            raise InvalidInput(f"[model] {name} runs from {lower:g} to {upper:g}: put the lower end first.")
        return Range(lower, upper)


def _inside(piece: Range) -> float:
    ends = [end for end in (piece.lower, piece.upper) if np.isfinite(end)]
    return float(piece.from_line(0.0 if len(ends) != 1 else np.log1p(abs(ends[0]))).value)
