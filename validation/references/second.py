"""The second reference, which must agree with the first before any formula is refuted.

It computes each quantity from its definition, in ball arithmetic: an estimate is where the expected loss is least,
not what a Bayes rule gives; a mode is where the density is certainly higher than around it. The first reference only
tells it where to start looking, and a poor start cannot make it wrong.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
from flint import arb, ctx

from validation.expressions.balls import precision, sharpened, within
from validation.expressions.tree import Node
from validation.models.ball_model import BallModel
from validation.quadrature.ball_search import hidden_spikes, highest_near, root_near
from validation.quadrature.lobatto import BallFunction, BallIntegrals, Line
from validation.quadrature.panels import Divergent, Unsure
from validation.quadrature.peak import Top
from validation.trials.trial import Improper, Trial

_STEP = 1e-10
"""How narrowly a root is bracketed, relative to its size or the posterior's width."""


class Second:
    """At one trial, for the parameter or the function `of` it."""

    def __init__(self, trial: Trial, of: Node | None = None) -> None:
        self._trial, self._of = trial, of
        self._model = BallModel(trial.design.trees, trial.given, trial.data)

    def mean(self) -> arb:
        return self._posterior.expect(self._value)

    def variance(self) -> arb:
        with precision(128):
            centre = sharpened(partial(self._value, arb(self._trial.posterior.median))).mid()
            shift, square = (self._posterior.expect(partial(self._deviation, centre, power)) for power in (1, 2))
            return square - shift * shift

    def quantile(self, probability: float) -> arb:
        return self._image(self._position_below(probability if self._is_increasing() else 1 - probability))

    def density(self, value: float, theta: float) -> arb:
        """At `value`, which the function takes near `theta`."""
        with precision(128):
            at = arb(value)
            if self._of is not None:
                way = 1 if self._is_increasing() else -1
                step = arb(1e-15 * (abs(theta) or self._trial.posterior.spread))
                at = root_near(lambda one: way * sharpened(lambda: self._value(one) - value), arb(theta), step)
            ends = [self._density_of_value(end) for end in (at.lower(), at.upper())]
            return ends[0].union(ends[1]) / self._posterior.total

    def highest_density(self, level: float, lower: float, upper: float) -> tuple[arb, arb]:
        """The HPD interval, from a guess at its ends in terms of the parameter."""
        line, below = self._posterior.line, self._posterior.below
        at_lower = lower == line.lower or lower - line.lower < 1e-12 * abs(lower)
        if at_lower or upper == line.upper or line.upper - upper < 1e-12 * abs(upper):
            free = self._position_below(level if at_lower else 1 - level)
            (beyond,) = line.positions([float(self._trial.posterior.inner_ppf(1e-6 if at_lower else 1 - 1e-6))]) or [
                float(free)
            ]
            if not self._density_at(beyond) >= self._density_at(float(free)):
                raise Unsure("the second reference finds the interval away from the bound")
            bound = self._at_bound(line.lower if at_lower else line.upper)
            ends = (bound, self._image(free)) if at_lower else (self._image(free), bound)
        else:

            def partner(start: arb) -> arb:
                return self._position_below(float(below(float(start))) + level)

            def tilt(start: arb) -> arb:
                other = partner(start)
                heights = [self._density_at(float(end)) for end in (other.lower(), other.upper())]
                return self._density_at(float(start)) - heights[0].union(heights[1])

            start = root_near(tilt, arb(line.position(lower)), arb(10 * _STEP * self._width))
            ends = self._image(start), self._image(partner(start.lower()).union(partner(start.upper())))
        return ends if self._is_increasing() else (ends[1], ends[0])

    def least_loss(self, loss: Callable[[arb, arb], arb], start: arb, scale: arb, kinks: Sequence[float]) -> arb:
        step = (_STEP * scale).mid()

        def slope(estimate: arb) -> arb:
            return self.excess_loss(loss, (estimate + step / 1000).mid(), (estimate - step / 1000).mid(), kinks)

        return root_near(slope, start, step)

    def excess_loss(self, loss: Callable[[arb, arb], arb], one: arb, other: arb, kinks: Sequence[float]) -> arb:
        """How much more is lost by one estimate than by another. It can be finite where each alone is not."""

        def difference(theta: arb) -> arb:
            value = self._value(theta)
            return loss(one, value) - loss(other, value)

        return self._posterior.expect(difference, self._posterior.line.positions(kinks))

    def expected_loss(self, loss: Callable[[arb, arb], arb], estimate: arb, kinks: Sequence[float]) -> arb:
        cuts = self._posterior.line.positions(kinks)
        return self._posterior.expect(lambda theta: loss(estimate, self._value(theta)), cuts)

    def predictive_density(self, time: float, kinks: Sequence[float]) -> arb:
        cuts = self._posterior.line.positions(kinks)
        return self._posterior.expect(lambda theta: self._model.chance("pdf", theta, arb(time)), cuts)

    def predictive_quantile(self, probability: float, start: arb, scale: float) -> arb:
        def gap(time: arb) -> arb:
            return 1 - self._posterior.expect(lambda theta: self._model.chance("survival", theta, time)) - probability

        return root_near(gap, start, arb(10 * _STEP * scale))

    def mode(self, top: Top, claimed: arb) -> arb:
        return self._peak(self._density_of_value, top, claimed)

    def mle(self, top: Top, claimed: arb) -> arb:
        return self._peak(lambda theta: sharpened(partial(self._model.likelihood, theta)), top, claimed)

    def _peak(self, function: BallFunction, top: Top, claimed: arb) -> arb:
        """The highest point nearest to the claimed value."""
        if not top.attained:
            raise Unsure("the function has no highest point")
        ends = self._model.support([top.low, top.high])

        def height(theta: float) -> arb:
            return function(arb(theta))

        with precision(128):
            step = max(100 * top.error, 1e-6 * min(top.width, abs(top.low)), 1e-300)
            low, high = highest_near(height, max(top.low, ends[0]), min(top.high, ends[1]), step, ends)
            summit = height((low + high) / 2) * (1 + 1e-9)
            line = Line(*ends, centre=low)
            elsewhere = [
                *np.sinh(np.linspace(-5, 5, 60)).tolist(),
                *(way * min(line.reach(way), 1e3) for way in (-1, 1)),
            ]
            if any(function(line.value(position)) > summit for position in elsewhere):
                raise Unsure("the second reference finds a higher peak elsewhere")
            inside = self._of is None and ends[0] < claimed < ends[1]
            if inside and not function(claimed.mid()) < height((low + high) / 2):
                return claimed
            first, last = (self._at_bound(end) for end in (low, high))
            if high - low < step:
                return first.union(last)
            nearest = claimed.mid().max(first.min(last)).min(first.max(last))
            return within(nearest, 1e-9 * abs(last - first))

    def _value(self, theta: arb) -> arb:
        return theta if self._of is None else self._model.at(self._of, theta)

    def _deviation(self, centre: arb, power: int, theta: arb) -> arb:
        return math.prod([self._value(theta) - centre] * power, start=arb(1))

    def _at_bound(self, theta: float) -> arb:
        """Or the limit there, if the function has no value."""
        with precision(128):
            value = sharpened(partial(self._value, arb(theta)))
            if value.is_finite() or (theta and math.isfinite(theta)):
                return value
            near, nearer = (self._value(arb(10.0 ** (power if theta else -power))) for power in (40, 80))
            return within(nearer, abs(near - nearer))

    def _image(self, positions: arb) -> arb:
        with precision(128):
            values = [self._posterior.line.value(float(end)) for end in (positions.lower(), positions.upper())]
            first, last = (sharpened(partial(self._value, theta)) for theta in values)
            return first.union(last)

    def _is_increasing(self) -> bool:
        with precision(128):
            first, _, third = map(arb, self._trial.posterior.quartiles.tolist())
            return not sharpened(lambda: self._value(third) - self._value(first)) < 0

    def _unnormalised(self, theta: arb) -> arb:
        return self._model.likelihood(theta) * self._model.prior(theta)

    def _density_of_value(self, theta: arb) -> arb:
        def slope() -> arb:
            step = (abs(theta) if theta != 0 else arb(1)) * arb(2) ** -min(ctx.prec // 3, 200)
            return abs(self._value(theta + step) - self._value(theta - step)) / (2 * step)

        density = sharpened(partial(self._unnormalised, theta))
        return density if self._of is None else density / sharpened(slope)

    def _density_at(self, position: float) -> arb:
        with precision(128):
            return self._density_of_value(self._posterior.line.value(position))

    def _position_below(self, probability: float) -> arb:
        line = self._posterior.line
        (start,) = line.positions([float(self._trial.posterior.inner_ppf(probability))]) or [0.0]
        step = arb(max(_STEP * self._width, 1e-15 * abs(start)))
        return root_near(lambda position: self._posterior.below(float(position)) - probability, arb(start), step)

    @cached_property
    def _width(self) -> float:
        return _width_on(self._posterior.line, self._trial.posterior.quartiles.tolist())

    @cached_property
    def _posterior(self) -> BallIntegrals:
        return self._trial.remembered("second posterior", self._integrate)

    def _integrate(self) -> BallIntegrals:
        first = self._trial.posterior
        quartiles = first.quartiles.tolist()
        line = Line(*self._model.support(quartiles), centre=first.median, width=first.spread or 1.0)
        cuts = line.positions([first.median, *first.landmarks, *first.inner_ppf(np.array([1e-4, 1 - 1e-4])).tolist()])
        integrals = BallIntegrals(self._unnormalised, line, cuts or [0.0], _width_on(line, quartiles))
        is_estimate = self._trial.design.trees.nesting  # and so has no bounds over an interval
        if spikes := not is_estimate and hidden_spikes(self._model.prior, line, integrals.edges):
            return BallIntegrals(self._unnormalised, line, [*integrals.edges, *spikes], _width_on(line, quartiles))
        return integrals


def is_improper(trial: Trial) -> bool:
    """Tell whether prior times likelihood has no finite integral the second way either."""
    try:
        if trial.others:
            return trial.second.joint is None
        model = BallModel(trial.design.trees, trial.given, trial.data)
        line = Line(*model.support([trial.truth]))
        cuts = line.positions([trial.truth]) or [0.0]
        BallIntegrals(lambda theta: model.likelihood(theta) * model.prior(theta), line, cuts, 1.0)
    except (Divergent, Improper, Unsure) as failure:
        return not isinstance(failure, Unsure)
    return False


def _width_on(line: Line, quartiles: Sequence[float]) -> float:
    positions = line.positions(quartiles)
    return min(max(positions[-1] - positions[0], 1e-12), 2.0) if len(positions) > 1 else 1.0
