"""The posterior of one parameter, which has Bayes estimates too."""

import math
from functools import cache, partial

from analytic import DoesNotExist
from analytic.caller_state import shielded
from validation.calculus.joint.lattice import Lattices
from validation.calculus.joint.marginal import marginal
from validation.calculus.joint.wary import WaryJoint
from validation.checking.quadrature_inputs import named
from validation.decisions.losses import DECISIONS, Absolute, Decision, Entropy, WeightedSquare, ZeroOne
from validation.expressions.tree import Name
from validation.fitting.stated.life_functions import LifeFunction
from validation.fitting.stated.quantity import Quantity, explained
from validation.quadrature import summaries
from validation.references.joint_law import JointLaw


@shielded
class Parameter(Quantity):
    """The marginal posterior of one parameter: a `Quantity` that has Bayes estimates too."""

    def __init__(self, name: str, function: LifeFunction, joint: WaryJoint, lattices: Lattices) -> None:
        super().__init__(function, joint, lattices)
        self._law = JointLaw(joint, Name(name), cache(partial(marginal, joint)))
        self._is_signed = joint.kernel.ranges[name].lower < 0

    def std(self) -> float:
        """The posterior standard deviation."""
        with explained("its posterior variance is infinite, as the tail is too heavy."):
            return math.sqrt(float(summaries.variance(self._law)))

    def estimate(self, loss: str) -> float:
        """The Bayes estimate: the value with the least expected loss.

        Parameters
        ----------
        loss
            Named as on the command line, such as "squared" or "linex:0.5".
        """
        if isinstance(decision := self._decision(loss), Absolute):
            return self.median()
        with explained():
            return float(summaries.estimate(self._law, decision))

    def risk(self, loss: str) -> float:
        """The posterior risk: the expected loss of the Bayes estimate.

        Parameters
        ----------
        loss
            As for `estimate`.
        """
        if isinstance(decision := self._decision(loss), ZeroOne):
            return 1.0
        with explained("the expected loss is infinite."):
            return float(summaries.risk(self._law, decision))

    def _decision(self, loss: str) -> Decision:
        name, constants = named(loss)
        decision = DECISIONS[name](*constants)
        is_relative = isinstance(decision, Entropy) or (isinstance(decision, WeightedSquare) and decision.power)
        if is_relative and self._is_signed:
            raise DoesNotExist("this loss is for a positive parameter.")
        return decision
