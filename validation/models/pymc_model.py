"""The PyMC model of a stated model, from its expressions and the raw times."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from analytic import LifeData
from mcmc_models.problem import Problem
from validation.expressions.arrays import floats, log_of
from validation.expressions.tree import Node, names_in
from validation.models.ball_model import BallModel
from validation.models.trees import ModelTrees
from validation.quadrature.ranges import Range


class StatedProblem(Problem):
    """It shares no step with the quadrature that it checks: its range comes from the second reference's own search."""

    def __init__(self, trees: ModelTrees, constants: Mapping[str, float], data: LifeData) -> None:
        self._trees, self._data, self._constants = trees, data, constants
        self._range = Range(*BallModel(trees, constants, data).support())
        self._support_moves = any(trees.parameter in names_in(end) for end in trees.x_range)
        self._has_survivors = not data.failed.all()

    @property
    def parameters(self) -> tuple[str, ...]:
        return (self._trees.parameter,)

    @property
    def structure(self) -> tuple[object, ...]:
        return self._trees, tuple(self._constants), self._range.bounded, self._has_survivors

    def inputs(self) -> dict[str, Any]:
        data = self._data
        rows = {"failures": data.failed, "survivors": ~data.failed}
        return {
            "constants": [self._range.lower, self._range.upper, *self._constants.values()],
            **{name: [data.times[kept], data.counts[kept]] for name, kept in rows.items()},
        }

    def constrain(self, xp: Any, free: Any, inputs: Mapping[str, Any]) -> tuple[Any, Any]:
        lower, upper = inputs["constants"][0], inputs["constants"][1]
        match self._range.bounded:
            case True, True:
                share = 1 / (1 + xp.exp(-free))
                return lower + (upper - lower) * share, 2 * xp.log(share) - free
            case True, False:
                return lower + xp.exp(free), free
            case False, True:
                return upper - xp.exp(free), free
        return xp.sinh(free), xp.log(xp.cosh(free))

    def log_likelihood(self, xp: Any, values: Sequence[Any], inputs: Mapping[str, Any]) -> Any:
        times, counts = inputs["failures"][0], inputs["failures"][1]
        total = (counts * self._log(xp, self._trees.pdf, values[0], inputs, times)).sum(axis=-1)
        if self._has_survivors:
            times, counts = inputs["survivors"][0], inputs["survivors"][1]
            log_survival = self._log(xp, self._trees.survival, values[0], inputs, times)
            if self._support_moves:
                log_survival = xp.minimum(log_survival, 0.0)  # before the support begins, all survive
            total = total + (counts * log_survival).sum(axis=-1)
        return total

    def log_prior(self, xp: Any, values: Sequence[Any], inputs: Mapping[str, Any]) -> Any:
        assert self._trees.prior is not None
        return self._log(xp, self._trees.prior, values[0], inputs, None).sum(axis=-1)

    def _log(self, xp: Any, node: Node, theta: Any, inputs: Mapping[str, Any], x: Any) -> Any:
        values = {name: inputs["constants"][index] for index, name in enumerate(self._constants, 2)}
        values |= {self._trees.parameter: theta, "x": x}
        return log_of(node, values, xp, floats(xp, special if xp is np else xp)) + xp.zeros_like(theta)
