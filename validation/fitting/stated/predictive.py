"""The lifetime of a new unit, or the first of several independent such times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytic.caller_state import shielded
from validation.calculus.joint.wary import WaryJoint
from validation.expressions.log_numbers import Floats
from validation.fitting.stated.life_functions import LifeFunctions
from validation.fitting.stated.quantity import explained
from validation.quadrature import summaries
from validation.quadrature.panels import Unsure

_CLOSE_ENOUGH = 2e-7  # of the smaller tail


@dataclass(frozen=True)
@shielded
class Predictive:
    """The distribution of a new unit's lifetime, or of the first of several independent such times, by quadrature.

    Attributes
    ----------
    risks
        The posterior and the life functions of each of those times.
    typical_time
        Where the search for a quantile starts.
    """

    risks: Sequence[tuple[WaryJoint, LifeFunctions]]
    typical_time: float

    def sf(self, time: Floats | float) -> Floats:
        """The probability of outliving `time`. It is taken on the posterior's own nodes, as it is meant for plots.

        Parameters
        ----------
        time
            A number or an array.
        """
        return np.vectorize(self._roughly, otypes=[float])(time)[()]

    def ppf(self, probability: Floats | float) -> Floats:
        """The age by which a new unit fails with this probability.

        Parameters
        ----------
        probability
            A number or an array.
        """
        return np.vectorize(self._quantile, otypes=[float])(probability)[()]

    def median(self) -> float:
        """The age that a new unit is as likely to outlive as not."""
        return self._quantile(0.5)

    def rough_ppf(self, probability: float, offset: float = 0.0) -> float:
        """A quantile by `sf`: faster than `ppf`, and not checked.

        Parameters
        ----------
        probability
            Of failing by then.
        offset
            A correction to add to `sf`.
        """

        def gap(time: float) -> float:
            return 1 - probability - self._roughly(time) - offset

        return summaries.solve_increasing(gap, self.typical_time, self.risks[0][1].times)

    def _quantile(self, probability: float) -> float:
        """The rough survival steers, and is set right by the exact one at each step."""
        with explained():
            offset = 0.0
            for _ in range(8):
                time = self.rough_ppf(probability, offset)
                lasting = self._exactly(time)
                if abs(1 - probability - lasting) < _CLOSE_ENOUGH * min(probability, 1 - probability):
                    return time
                offset = lasting - self._roughly(time)
            raise Unsure("the search for it does not settle")

    def _roughly(self, time: float) -> float:
        return math.prod(joint.roughly_expect(life.lasting(time)) for joint, life in self.risks)

    def _exactly(self, time: float) -> float:
        parts = ((joint, life.reliability(time)) for joint, life in self.risks)
        return math.prod(float(joint.chance(one.value, one.switches)) for joint, one in parts)


def first_of(times: Sequence[Predictive]) -> Predictive:
    return Predictive([risk for one in times for risk in one.risks], times[0].typical_time)
