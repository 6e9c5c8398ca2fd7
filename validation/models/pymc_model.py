"""The PyMC model of a stated model, from its expressions and the raw times."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from mcmc_models.problem import Problem
from validation.expressions.arrays import floats, log_of
from validation.expressions.tree import Node, names_in
from validation.models.ball_model import BallModel
from validation.models.observations import Observations
from validation.models.trees import ModelTrees
from validation.quadrature.ranges import Range


class StatedProblem(Problem):
    """It shares no step with the quadrature that it checks: its ranges come from the second reference's own search.

    `possible` are values of the parameters that allow the data, if there are several.
    """

    def __init__(
        self, trees: ModelTrees, constants: Mapping[str, float], data: Observations, possible: Mapping[str, float]
    ) -> None:
        self._trees, self._constants = trees, constants
        models = (BallModel(trees.about(name), {**constants, **possible}, data) for name in trees.parameters)
        self._ranges = [Range(*model.support()) for model in models]
        self._rows = [one for one in trees.plan.rows(data) if len(one.times) or one.kind == "pdf"]

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._trees.parameters

    @property
    def structure(self) -> tuple[object, ...]:
        shapes = *(one.bounded for one in self._ranges), *(one.kind for one in self._rows)
        return self._trees, tuple(self._constants), shapes

    def inputs(self) -> dict[str, Any]:
        return {
            "ends": [end for one in self._ranges for end in (one.lower, one.upper)],
            "constants": list(self._constants.values()),
            **{f"{kind}_rows": [times, counts] for kind, times, counts in self._rows},
        }

    def constrain_one(self, xp: Any, index: int, free: Any, inputs: Mapping[str, Any]) -> tuple[Any, Any]:
        lower, upper = inputs["ends"][2 * index], inputs["ends"][2 * index + 1]
        match self._ranges[index].bounded:
            case True, True:
                share = 1 / (1 + xp.exp(-free))
                return lower + (upper - lower) * share, 2 * xp.log(share) - free
            case True, False:
                return lower + xp.exp(free), free
            case False, True:
                return upper - xp.exp(free), free
        return xp.sinh(free), xp.log(xp.cosh(free))

    def log_likelihood(self, xp: Any, values: Sequence[Any], inputs: Mapping[str, Any]) -> Any:
        total = 0.0
        for kind, _, _ in self._rows:
            times, counts = inputs[f"{kind}_rows"][0], inputs[f"{kind}_rows"][1]
            start = self._trees.x_range[0]
            if kind.endswith("survival") and self._trees.is_bounded(kind) and names_in(start) & set(self.parameters):
                # Before the support begins, all survive.
                has_begun = times > (begins := self._value(xp, start, values, inputs))
                inside = xp.where(has_begun, times, begins + 1e-6 * xp.abs(begins) + 1e-100)
                log = xp.where(has_begun, self._log(xp, self._trees.function(kind), values, inputs, inside), 0.0)
            else:
                log = self._log(xp, self._trees.function(kind), values, inputs, times)
            total = total + (counts * log).sum(axis=-1)
        return total

    def log_prior(self, xp: Any, values: Sequence[Any], inputs: Mapping[str, Any]) -> Any:
        assert self._trees.prior is not None
        return self._log(xp, self._trees.prior, values, inputs, None).sum(axis=-1)

    def _named(self, values: Sequence[Any], inputs: Mapping[str, Any]) -> dict[str, Any]:
        constants = {name: inputs["constants"][index] for index, name in enumerate(self._constants)}
        return constants | dict(zip(self.parameters, values, strict=True))

    def _value(self, xp: Any, node: Node, values: Sequence[Any], inputs: Mapping[str, Any]) -> Any:
        return floats(xp, special if xp is np else xp).evaluate(node, self._named(values, inputs))

    def _log(self, xp: Any, node: Node, values: Sequence[Any], inputs: Mapping[str, Any], x: Any) -> Any:
        named = self._named(values, inputs) | {"x": x}
        return log_of(node, named, xp, floats(xp, special if xp is np else xp)) + xp.zeros_like(values[0])
