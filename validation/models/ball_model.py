"""A stated model in ball arithmetic: the likelihood and prior of the second reference.

It starts again from the expressions and the raw times, and shares no step with `Lifetime`. Callers set the precision.
"""

import math
from collections.abc import Mapping, Sequence

from flint import arb

from validation.calculus.in_balls import Memory, real_value
from validation.expressions.tree import Node, names_in
from validation.models.observations import Observations
from validation.models.trees import ModelTrees
from validation.quadrature.panels import Unsure


class BallModel:
    """`given` holds the constants, and n, d and the statistics for a prior that uses them."""

    def __init__(self, trees: ModelTrees, given: Mapping[str, float], data: Observations) -> None:
        self.trees = trees
        self._memory: Memory = {}
        self._given = {name: arb(float(value)) for name, value in given.items()}
        self._rows = [
            (arb(time), kind, int(count))
            for kind, times, counts in trees.plan.rows(data)
            for time, count in zip(times.tolist(), counts.tolist(), strict=True)
        ]
        self._moves = any(trees.parameter in names_in(end) for end in trees.x_range)
        self._fixed_ends = None if self._moves else self._ends(arb(0))

    def at(self, node: Node, theta: arb, **more: arb) -> arb:
        return real_value(node, {**self._given, self.trees.parameter: theta, **more}, self._memory)

    def chance(self, kind: str, theta: arb, time: arb) -> arb:
        """The density, the cdf or the survival function."""
        if not self.trees.is_bounded(kind):
            return self.at(self.trees.function(kind), theta, x=time)
        lower, upper = self._fixed_ends or self._ends(theta)
        is_tail = not kind.endswith("pdf")
        if time < lower or (time == lower and is_tail and not self.trees.is_discrete):
            return arb(int(kind.endswith("survival")))
        if time > upper or (time == upper and is_tail):
            return arb(int(kind == "cdf"))
        return self.at(self.trees.function(kind), theta, x=time)

    def likelihood(self, theta: arb) -> arb:
        total = arb(1)
        for time, kind, count in self._rows:
            factor = self.chance(kind, theta, time)
            if factor == 0:
                return factor
            total *= factor if count == 1 else factor**count if factor > 0 or count < 0 else math.prod([factor] * count)
        return total

    def prior(self, theta: arb) -> arb:
        assert self.trees.prior is not None
        return self.at(self.trees.prior, theta)

    def support(self, guesses: Sequence[float] = ()) -> tuple[float, float]:
        """The parameter values that allow the data, found by walking outwards from one that does."""
        lower, upper = (float(self.at(end, arb(0))) for end in self.trees.parameter_range)
        if not self._moves:
            return lower, upper
        times = [float(time) for time, _, _ in self._rows]
        spots = [
            *guesses,
            (min(times) + max(times)) / 2,
            *(sign * 1.5**k for k in range(-200, 200) for sign in (1, -1)),
        ]
        spots += [end + way * abs(end) * 1e-9 for end, way in ((lower, 1), (upper, -1))]
        inside = next((spot for spot in spots if lower < spot < upper and self._allows(spot)), None)
        if inside is None:
            raise Unsure("no value of the parameter allows these times")
        return self._edge(inside, lower), self._edge(inside, upper)

    def _edge(self, inside: float, bound: float) -> float:
        if math.isinf(bound):
            # Step by step, since an end such as exp(θ) has no value far out.
            steps = [inside + math.copysign(10.0**power, bound) for power in range(0, 151, 2)]
        else:
            steps = [bound or math.copysign(1e-150, inside)]
        outside = next((step for step in steps if not self._allows(step)), None)
        if outside is None:
            return bound
        while (middle := inside / 2 + outside / 2) not in (inside, outside):
            inside, outside = (middle, outside) if self._allows(middle) else (inside, middle)
        return inside

    def _allows(self, theta: float) -> bool:
        lower, upper = self._ends(arb(theta))
        return not any(
            time > upper or (time < lower and not kind.endswith("survival"))
            for time, kind, _ in self._rows
            if self.trees.is_bounded(kind)
        )

    def _ends(self, theta: arb) -> tuple[arb, arb]:
        lower, upper = (self.at(end, theta) for end in self.trees.x_range)
        return lower, upper
