"""The PyMC model of a stated model, from its expressions and the raw times."""

from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import NamedTuple

import numpy as np
from scipy import special

from mcmc_models.curved_problem import CurvedProblem
from validation.expressions.log_floats import Array, LogFloats
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.tree import names_in
from validation.models.ball_model import BallModel
from validation.models.observations import Observations
from validation.models.trees import ModelTrees
from validation.quadrature.ranges import Range

_LOST_TO_ROUNDING = 1e14


class Terms(NamedTuple):
    """The likelihood has the function of that `kind` at each time, to the power of its count."""

    kind: str
    times: Floats
    counts: Floats
    until: Floats | None = None
    """If given, the function's fall from `times` to these."""


class StatedProblem(CurvedProblem):
    """It shares no step with the quadrature that it checks: its ranges come from the second reference's own search.

    The likelihood is the plan's on `data`, unless `terms` are given, and `data` then only bound the parameters.
    `possible` are values of the parameters that allow the data, if there are several. `values` reads the draws.
    """

    def __init__(
        self,
        trees: ModelTrees,
        constants: Mapping[str, float],
        data: Observations,
        possible: Mapping[str, float],
        terms: Sequence[Terms] | None = None,
    ) -> None:
        self._trees, self._constants = trees, constants
        models = (BallModel(trees.about(name), {**constants, **possible}, data) for name in trees.parameters)
        self.ranges = {name: Range(*model.support()) for name, model in zip(trees.parameters, models, strict=True)}
        every = [Terms(*one) for one in trees.plan.rows(data)] if terms is None else terms
        self._terms = [one for one in every if len(one.times) or (one.kind == "pdf" and terms is None)]
        self._has_positive_times = all((one.times > 0).all() for one in self._terms)

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._trees.parameters

    @property
    def locations(self) -> list[bool]:
        return [not any(one.bounded) for one in self.ranges.values()]

    @property
    def structure(self) -> tuple[object, ...]:
        ranges = [(one.bounded, one == Range()) for one in self.ranges.values()]
        terms = [(one.kind, one.until is None) for one in self._terms]
        return self._trees, tuple(self._constants), *ranges, *terms, self._has_positive_times

    @np.errstate(all="ignore")
    def values(self, draws: Mapping[str, Floats]) -> dict[str, LogNumber]:
        return {name: within.from_line(draws[name]) for name, within in self.ranges.items()}

    def inputs(self) -> dict[str, Floats]:
        return {
            "ends": np.array([end for one in self.ranges.values() for end in (one.lower, one.upper)]),
            "constants": np.array(list(self._constants.values())),
            **{
                f"terms_{index}": np.array([part for part in one[1:] if part is not None])
                for index, one in enumerate(self._terms)
            },
        }

    def log_likelihood(self, xp: ModuleType, positions: Sequence[Array], inputs: Mapping[str, Floats]) -> Array:
        total = added = xp.zeros_like(positions[0]).sum(axis=-1)
        for index, one in enumerate(self._terms):
            rows = inputs[f"terms_{index}"]
            log = self._log_chance(xp, one.kind, rows[0], positions, inputs)
            if one.until is not None:
                later = self._log_chance(xp, one.kind, rows[2], positions, inputs)
                log = log + self._floats(xp, positions, inputs).log_gap(later - log)
            term = (rows[1] * (log + xp.zeros_like(positions[0]))).sum(axis=-1)
            total, added = total + term, term if (one.counts < 0).any() else added
        if xp is np:  # far out, what late entry adds back leaves only rounding, which must not pass for a peak
            total = np.where(added < _LOST_TO_ROUNDING, total, -np.inf)
        return total

    def log_prior(self, xp: ModuleType, positions: Sequence[Array], inputs: Mapping[str, Floats]) -> Array:
        assert self._trees.prior is not None
        log_slopes = (self._from_line(xp, index, one, inputs)[1] for index, one in enumerate(positions))
        return sum(log_slopes, self._floats(xp, positions, inputs).log(self._trees.prior)).sum(axis=-1)

    def _log_chance(
        self, xp: ModuleType, kind: str, times: Floats, positions: Sequence[Array], inputs: Mapping[str, Floats]
    ) -> Array:
        """A failure lies within the support, but another time need not if that moves with the parameters."""
        trees, inside, beyond = self._trees, times, []
        for end, way in zip(trees.x_range, (1, -1), strict=True):
            if not kind.endswith("pdf") and trees.is_bounded(kind) and names_in(end) & set(self.parameters):
                bound = self._floats(xp, positions, inputs).value(end)
                is_within = way * (times - bound) > 0
                inside = xp.where(is_within, inside, bound + way * (1e-6 * xp.abs(bound) + 1e-100))
                beyond.append((is_within, 0.0 if kind.endswith("survival") == (way == 1) else -1e30))
        log = self._floats(xp, positions, inputs, inside).log(trees.function(kind))
        for is_within, outside in beyond:
            log = xp.where(is_within, log, outside)
        return log

    def _floats(
        self, xp: ModuleType, positions: Sequence[Array], inputs: Mapping[str, Floats], x: Floats | None = None
    ) -> LogFloats:
        values = {name: inputs["constants"][index] for index, name in enumerate(self._constants)}
        values |= {} if x is None else {"x": x}
        logs = {"x": xp.log(x)} if x is not None and self._has_positive_times else {}
        for index, (name, within) in enumerate(self.ranges.items()):
            values[name] = self._from_line(xp, index, positions[index], inputs)[0]
            logs |= {name: positions[index]} if within == Range() else {}
        return LogFloats(xp, special if xp is np else xp, values, logs)

    def _from_line(
        self, xp: ModuleType, index: int, position: Array, inputs: Mapping[str, Floats]
    ) -> tuple[Array, Array]:
        """A parameter's value, and the logarithm of its slope."""
        lower, upper = inputs["ends"][2 * index], inputs["ends"][2 * index + 1]
        match self.ranges[self.parameters[index]].bounded:
            case True, True:
                share = 1 / (1 + xp.exp(-position))
                return lower + (upper - lower) * share, 2 * xp.log(share) - position
            case True, False:
                return lower + xp.exp(position), position
            case False, True:
                return upper - xp.exp(-position), -position
        return xp.sinh(position), xp.log(xp.cosh(position))
