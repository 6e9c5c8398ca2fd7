"""The posterior of one function of several parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb

from validation.calculus.in_arrays import in_logarithms
from validation.calculus.joint.distribution import Joint
from validation.calculus.joint.edges import breaks_of
from validation.calculus.joint.points import Points, flat, function_of
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.solving import core_of
from validation.expressions.tree import Name, Node, replace_subtree
from validation.quadrature.distribution import Function, NumericDistribution
from validation.quadrature.transformed import Transformed

_CORE = "core′"


@dataclass(frozen=True)
class ValueAt(LogNumber):
    """The function's value, with the parameters for a loss that uses them too."""

    points: Points


class JointLaw:
    """Expectations are taken on the joint posterior's nodes. Quantiles and kinks need the function's own density.

    `node` has no name but the parameters. `marginal_of` gives the distribution of a part of it.
    """

    def __init__(self, joint: Joint, node: Node, marginal_of: Callable[[Node], NumericDistribution]) -> None:
        self._joint, self._node, self._marginal_of = joint, node, marginal_of
        self._function = function_of(node, {})
        self._switches = breaks_of(node, frozenset(joint.kernel.ranges))

    def expect(self, function: Function, kink: LogNumber | None = None) -> arb:
        if kink is None:
            return self._joint.enclose(lambda points: function(self.at(points)), self._switches)
        self._joint.require_finite(lambda points: function(self.at(points)))
        return self.marginal.expect(function, kink)

    def balance(self, function: Function, kink: LogNumber | None = None) -> tuple[float, float]:
        if kink is not None:
            return self.marginal.balance(function, kink)
        return self._joint.balance(lambda points: function(self.at(points)), self._switches)

    @np.errstate(all="ignore")
    def rough_signs(self, function: Function) -> Floats:
        points = {name: LogNumber(np.ravel(one.sign), np.ravel(one.log)) for name, one in self._joint.typical.items()}
        terms = function(ValueAt(self._typical.sign, self._typical.log, points))
        share = (terms.sum() / abs(terms).sum()).value[..., 0]
        return np.where(np.abs(share) > 0.3, np.sign(share), 0.0)

    def at(self, points: Points) -> ValueAt:
        value = self._function(points)
        return ValueAt(value.sign, value.log, points)

    @cached_property
    def marginal(self) -> Transformed:
        """Of its core, with what is around that as a function of one variable."""
        core = core_of(self._node, self._joint.kernel.ranges)
        base, outer = self._marginal_of(core), replace_subtree(self._node, core, Name(_CORE))
        if outer == Name(_CORE):
            return Transformed(base)
        slope = derivative(outer, _CORE)
        return Transformed(
            base, lambda at: in_logarithms(outer, {_CORE: at}), lambda at: in_logarithms(slope, {_CORE: at})
        )

    @cached_property
    def centre(self) -> LogNumber:
        return self._at_share(0.5)

    @cached_property
    def spread(self) -> LogNumber:
        with np.errstate(all="ignore"):
            return abs(self._at_share(0.75) - self._at_share(0.25))

    @cached_property
    def is_signed(self) -> bool:
        values = self._function(self._joint.nodes)
        return bool(np.ptp(values.sign) or np.min(values.log) == -np.inf)

    @cached_property
    def _typical(self) -> LogNumber:
        values = self._function(self._joint.typical)
        return LogNumber(flat(values.sign, len(values.log)), values.log[:, 0])

    def _at_share(self, share: float) -> LogNumber:
        sign, log = self._typical.sign, self._typical.log
        place = np.lexsort((sign * log, sign))[int(share * len(log))]
        return LogNumber(float(sign[place]), float(log[place]))
