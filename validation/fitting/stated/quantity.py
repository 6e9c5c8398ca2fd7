"""The posterior of one function of the parameters, with the methods that the closed forms have."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from analytic import DoesNotExist
from analytic.caller_state import shielded
from validation.calculus.joint.lattice import Lattice, Lattices
from validation.calculus.joint.level_sets import ScoreCurve, axes_by_steepness
from validation.calculus.joint.wary import WaryJoint
from validation.decisions.intervals import shortest_interval
from validation.expressions.log_numbers import Floats
from validation.fitting.stated.life_functions import LifeFunction, Scale
from validation.fitting.summaries import NotComputed
from validation.quadrature.panels import Divergent, NotTried, Unsure

# Between a lattice and every other point of it, in interquartile ranges. If all is smooth, the error is far less.
_SETTLED = {1: 1e-5, 2: 1e-4, 3: 3e-3}
_USABLE = 2e-2
_FARTHEST_SCORE = 5.0


@contextmanager
def explained(infinite: str = "its posterior expectation is infinite, as the tail is too heavy.") -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except Divergent:
        raise DoesNotExist(infinite) from None
    except (Unsure, NotTried) as reason:
        raise NotComputed(str(reason) or "it has no value over part of the posterior") from None


@dataclass(frozen=True)
class Tabled:
    """A distribution by its quantiles, with SciPy's method names."""

    curve: ScoreCurve
    scale: Scale

    @np.errstate(all="ignore")
    def ppf(self, probability: Floats | float) -> Floats:
        return self.scale.from_line(self.curve.at(special.ndtri(probability))).value

    @np.errstate(all="ignore")
    def isf(self, probability: Floats | float) -> Floats:
        return self.scale.from_line(self.curve.at(-special.ndtri(probability))).value

    @np.errstate(all="ignore")
    def through(self, probability: float, value: float) -> "Tabled":
        """Moved along its line, so as to have that quantile."""
        shift = float(self.scale.to_line(np.array(value)) - self.curve.at(special.ndtri(probability)))
        return (
            replace(self, curve=replace(self.curve, centre=self.curve.centre + shift)) if abs(shift) < np.inf else self
        )

    @np.errstate(all="ignore")
    def cdf(self, value: Floats | float) -> Floats:
        return special.ndtr(self.curve.score_of(self.scale.to_line(np.asarray(value))))

    @np.errstate(all="ignore")
    def logpdf(self, value: Floats | float) -> Floats:
        score = self.curve.score_of(line := self.scale.to_line(np.asarray(value)))
        return -(score**2 + np.log(2 * np.pi)) / 2 - np.log(self.curve.slope(score)) - self.scale.log_slope(line)


@shielded
class Quantity:
    """The posterior of one function of the parameters, such as a reliability, by quadrature.

    What is infinite raises `DoesNotExist`, and what quadrature cannot vouch for its subclass `NotComputed`.
    """

    def __init__(self, function: LifeFunction, joint: WaryJoint, lattices: Lattices) -> None:
        self.function, self._joint, self._lattices = function, joint, lattices
        self._values, self._tables = cache(self._on_lattice), cache(self._tabulate)
        self.roughness = 0.0
        """The worst doubt about a quantile given so far that is more than usual, in interquartile ranges."""

    def mean(self) -> float:
        """The posterior mean."""
        expect = self._joint.chance if self.function.is_probability else self._joint.enclose
        with explained():
            if self.function.has_sure_tails:
                return float(expect(self.function.value, self.function.switches))
            if len(self._joint.space.order) == 1:  # a second parameter may hide a heavy tail in a corner
                with suppress(Divergent):
                    return float(expect(self.function.value, self.function.switches))
            raise Unsure("it may be infinite; state the cdf or survival to find out")

    def median(self) -> float:
        """The posterior median."""
        return self._quantiles(0.5)[0]

    def equal_tailed(self, level: float = 0.95) -> tuple[float, float]:
        """The interval that leaves the same probability out on each side.

        Parameters
        ----------
        level
            The probability inside it.
        """
        lower, upper = self._quantiles(0.5 - level / 2, 0.5 + level / 2)
        return lower, upper

    def hpd(self, level: float = 0.95) -> tuple[float, float]:
        """The shortest interval.

        Parameters
        ----------
        level
            The probability inside it.
        """

        def apart(fine: Tabled, coarse: Tabled) -> tuple[Floats, float]:
            first, second = (np.array(shortest_interval(one, level)) for one in (fine, coarse))
            return first, float(np.abs(first - second).max() / np.ptp(first)) / 3  # it rests on the table's slope

        self.equal_tailed(level)  # for its refusals
        lower, upper = self._settled(apart)
        return lower, upper

    def ppf(self, probability: Floats | float) -> Floats:
        """The value with this probability below it. Its accuracy is not checked, as it is meant for plots.

        Parameters
        ----------
        probability
            A number or an array.
        """
        return self.table.ppf(probability)

    def pdf(self, value: Floats | float) -> Floats:
        """The density. Its accuracy is not checked, as it is meant for plots.

        Parameters
        ----------
        value
            A number or an array.
        """
        return np.exp(self.table.logpdf(value))

    @property
    def table(self) -> Tabled:
        """The table of quantiles behind `ppf` and `pdf`."""
        with explained():
            return next(self._pairs())[0]

    def _quantiles(self, *probabilities: float) -> list[float]:
        scores = special.ndtri(probabilities)
        if np.abs(scores).max() > _FARTHEST_SCORE:
            raise NotComputed("the level is too close to 1")

        def apart(fine: Tabled, coarse: Tabled) -> tuple[Floats, float]:
            around = scores[:, None] + [-0.2, 0, 0.2]  # at one score, the two might agree by chance
            spread = np.maximum(1.35 * fine.curve.slope(around), fine.curve.unit / 3)  # a heavy tail has its own
            gap = np.abs(fine.curve.at(around) - coarse.curve.at(around)) / spread
            return fine.ppf(np.array(probabilities)), float(gap.max())

        with explained():
            values = self._values(self._lattices.first())
            if (values == values.flat[0]).all():
                return [float(self.function.scale.from_line(np.array(values.flat[0])).value)] * len(scores)
        return self._settled(apart)

    def _settled(self, apart: Callable[[Tabled, Tabled], tuple[Floats, float]]) -> list[float]:
        best, least = np.empty(0), _USABLE
        with explained():
            for fine, coarse in self._pairs():
                found, doubt = apart(fine, coarse)
                if doubt < _SETTLED[len(self._joint.space.order)] or np.isinf(found).any():
                    return found.tolist()
                if doubt < least:
                    best, least = found, doubt
            if not len(best):
                raise Unsure("its distribution is too irregular")
        self.roughness = max(self.roughness, least)
        return best.tolist()

    def _pairs(self) -> Iterator[tuple[Tabled, Tabled]]:
        """From a lattice, and from every other point of it. A function that folds over in one may not in the next."""
        failure: Unsure | None = Unsure("it could not be computed over the whole posterior")
        for lattice in self._lattices:
            for axis in axes_by_steepness(self._values(lattice)):
                try:
                    yield self._tables(lattice, axis)
                    failure = None
                except Unsure as reason:
                    failure = failure and reason
        if failure:
            raise failure

    def _on_lattice(self, lattice: Lattice) -> Floats:
        values = self.function.on_line(lattice.points).reshape(lattice.is_placed.shape)
        return np.where(lattice.is_placed, values, np.nan)

    def _tabulate(self, lattice: Lattice, axis: int) -> tuple[Tabled, Tabled]:
        values, scale = self._values(lattice), self.function.scale
        every_other = values[(slice(None, None, 2),) * values.ndim]
        fine, coarse = (
            ScoreCurve.of(values, lattice.scores, axis),
            ScoreCurve.of(every_other, lattice.scores[::2], axis),
        )
        return Tabled(fine, scale), Tabled(coarse, scale)
