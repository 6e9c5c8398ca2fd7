"""The posterior of a stated model on life data, by nested quadrature."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from analytic import DoesNotExist, ImproperPosterior, InvalidInput, LifeData
from analytic.caller_state import shielded
from validation.calculus.joint.grid import Grid
from validation.calculus.joint.lattice import Lattices
from validation.calculus.joint.points import some_of
from validation.calculus.joint.space import Space
from validation.calculus.joint.summit import NoPeak
from validation.calculus.joint.wary import WaryJoint
from validation.expressions.log_numbers import Floats
from validation.fitting.stated import refusals
from validation.fitting.stated.life_functions import LifeFunction, LifeFunctions
from validation.fitting.stated.likelihood import Likelihood
from validation.fitting.stated.parameter import Parameter
from validation.fitting.stated.predictive import Predictive
from validation.fitting.stated.quantity import Quantity, explained
from validation.fitting.stated.statement import Statement
from validation.quadrature.panels import Divergent, Unsure

_MOST_DISTORTION = 1e-7
_MOST_UNITS_FOR_STATISTICS = 20_000


class Surface(NamedTuple):
    """The joint density of two parameters, for a contour plot. All are matrices.

    Attributes
    ----------
    values
        Of each parameter, by name.
    log_density
        Of their logarithms, if they are positive.
    weights
        The probability that each point stands for.
    """

    values: Mapping[str, Floats]
    log_density: Floats
    weights: Floats


@shielded
class StatedPosterior:
    """The posterior of a fit with no closed form. Its methods are named as those of `analytic.Posterior`.

    Attributes
    ----------
    parameters
        For each parameter's name, its marginal posterior: a `Parameter`.
    data
        The life test.
    """

    def __init__(self, statement: Statement, data: LifeData) -> None:
        self.statement, self.data, self.functions = statement, data, LifeFunctions(statement)
        self.statistics = _of_the_data(statement, data)
        """What the prior takes from the data."""
        try:
            self.likelihood, self.joint = self._integrated(Likelihood.of(statement, data))
        except Divergent:
            raise ImproperPosterior(refusals.improper(statement, data)) from None
        except Unsure as reason:
            raise InvalidInput(refusals.not_integrated(statement, data, str(reason))) from None
        self._lattices = Lattices(self.joint.space)
        self.parameters = {
            label: Parameter(name, self.functions.parameter(name), self.joint, self._lattices)
            for name, label in statement.labels.items()
        }
        self.quantities: dict[tuple[str, float], Quantity] = {}
        """Those asked for so far."""

    def reliability(self, time: float) -> Quantity:
        """The posterior of the probability that a unit outlives `time`.

        Parameters
        ----------
        time
            A positive age.
        """
        return self.life_quantity("reliability", time)

    def hazard(self, time: float) -> Quantity:
        """The posterior of the failure rate at age `time`.

        Parameters
        ----------
        time
            A positive age.
        """
        return self.life_quantity("hazard", time)

    def b_life(self, fraction: float = 0.1) -> Quantity:
        """The posterior of the age by which a given share of all units fail.

        Parameters
        ----------
        fraction
            That share: 0.1 gives the B10 life.
        """
        return self.life_quantity("b_life", fraction)

    def life_quantity(self, name: str, at: float) -> Quantity:
        """The posterior of a reliability, a hazard or a B-life.

        Parameters
        ----------
        name
            "reliability", "hazard" or "b_life".
        at
            The age, or for a B-life the fraction failed.
        """
        if (name, at) not in self.quantities:
            function: LifeFunction = getattr(self.functions, name)(at)
            self.quantities[name, at] = Quantity(function, self.joint, self._lattices)
        return self.quantities[name, at]

    def predictive(self) -> Predictive:
        """The distribution of a new unit's lifetime."""
        return Predictive([(self.joint, self.functions)], float(np.median(self.data.times)) or 1.0)

    @property
    def has_mle(self) -> bool:
        """Whether a single highest point of the likelihood was found."""
        return not isinstance(self._mle, DoesNotExist)

    def mle(self, label: str) -> float:
        """A parameter's maximum-likelihood estimate. Raises `DoesNotExist` unless `has_mle`.

        Parameters
        ----------
        label
            The parameter's name.
        """
        if isinstance(self._mle, DoesNotExist):
            raise self._mle
        return self._mle[label]

    @np.errstate(all="ignore")
    def cumulative_hazard(self, time: float, probabilities: Floats) -> Floats:
        """Quantiles of the cumulative hazard, for plots: rough, but also where it is zero over part of the posterior.

        Parameters
        ----------
        time
            An age.
        probabilities
            An array of the quantiles' probabilities.
        """
        function = self.functions.reliability(time)
        try:
            return np.exp(-Quantity(function, self.joint, self._lattices).table.curve.at(-special.ndtri(probabilities)))
        except DoesNotExist:
            return np.exp(np.nanquantile(-function.on_line(self.joint.typical), probabilities, method="nearest"))

    @np.errstate(all="ignore")
    def surface(self) -> Surface:
        """The joint density of the first two parameters of the nesting, for plots. A third is integrated out."""
        lattice = self._lattices.first()
        space = Space(self.joint.kernel, tuple(lattice.points))
        size, rows = len(lattice.scores), slice(None, None, len(lattice.scores) ** (len(space.order) - 2))
        points = some_of({name: lattice.points[name] for name in space.order[:2]}, rows)
        if len(space.order) == 2:
            log = space.kernel.at(points, size**2)
        else:
            log = Grid(space.level(points, size**2), np.full(size**2, 1e-4)).log_totals
        values = {}
        for name, label in self.statement.labels.items():
            if name in points:
                function = self.parameters[label].function
                values[label] = points[name].value.reshape(size, size)
                log = log + function.scale.log_slope(function.on_line(points))
        weights = special.softmax(-(lattice.scores**2) / 2)
        return Surface(values, log.reshape(size, size), np.outer(weights, weights))

    @cached_property
    def _mle(self) -> dict[str, float] | DoesNotExist:
        try:
            with explained():
                try:
                    found = self.likelihood.summit().values
                except NoPeak:
                    return DoesNotExist("the likelihood has no single highest point on these data.")
        except DoesNotExist as reason:
            return reason
        return {label: float(found[name]) for name, label in self.statement.labels.items()}

    @np.errstate(all="ignore")
    def _integrated(self, whole: Likelihood) -> tuple[Likelihood, WaryJoint]:
        for likelihood in whole.ever_finer():
            joint = WaryJoint(likelihood.kernel(self.statement.trees.prior, self.statistics))
            if likelihood is whole or _distortion(likelihood, whole, joint) < _MOST_DISTORTION:
                break
        return likelihood, joint


def _distortion(condensed: Likelihood, whole: Likelihood, joint: WaryJoint) -> float:
    """How unevenly condensing moves the log-likelihood, between the centre and each parameter's extremes."""
    columns = [one.value[:, 0] for one in joint.typical.values()]
    rows = [len(columns[0]) // 2, *(int(pick(one)) for one in columns for pick in (np.argmin, np.argmax))]
    first, second = (one.function(some_of(joint.typical, np.array(rows))).value for one in (condensed, whole))
    return float(np.ptp(first - second) - 1e-13 * np.abs(second).max())


def _of_the_data(statement: Statement, data: LifeData) -> dict[str, float]:
    sizes = {"n": float(data.units), "d": float(data.failures)}
    if not statement.trees.statistics:
        return {name: size for name, size in sizes.items() if name in statement.trees.prior_needs}
    from validation.models.observations import Observations
    from validation.models.values import Values

    if data.inexact or data.truncated or data.units > _MOST_UNITS_FOR_STATISTICS:
        raise InvalidInput(
            f"The prior uses the times, which takes up to {_MOST_UNITS_FOR_STATISTICS:,} units, all observed from new "
            "and with exact failures: write its numbers in."
        )
    values = Values(statement.scope, {**statement.constants, **statement.trees.plan.given(Observations.of(data))})
    return sizes | {name: values.as_float(statement.scope.statistics[name]) for name in statement.trees.statistics}
