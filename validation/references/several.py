"""What differs in the probes of a model with several parameters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from flint import arb

from validation.calculus.joint.edges import breaks_of
from validation.calculus.joint.marginal import marginal
from validation.calculus.joint.points import function_of, with_numbers
from validation.comparing.statistics import Sample, Statistic
from validation.expressions.arrays import FLOATS
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.tree import Apply, Node, Number, has_form, names_in, rewritten
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Unsure
from validation.references.joint_law import JointLaw
from validation.references.probes import Answer, Draws, Probe, ProbeAt, Probes
from validation.references.targets import Target, evaluate
from validation.trials.trial import Trial


@dataclass(frozen=True)
class JointTarget(Target):
    """`parameter` is the name for its value, in a density."""

    def at(self, trial: Trial, theta: LogNumber | Floats | float) -> LogNumber:
        """With the other parameters at their true values."""
        assert self.of is not None
        return evaluate(self.of, trial, **{**trial.truths, trial.design.trees.parameter: theta})

    def law(self, trial: Trial) -> JointLaw:
        assert self.of is not None
        node = in_parameters(self.of, trial)

        def marginal_of(core: Node) -> NumericDistribution:
            return trial.remembered(("marginal", core), lambda: marginal(trial.joint, core))

        return trial.remembered(("law", node), lambda: JointLaw(trial.joint, node, marginal_of))

    def sample(self, trial: Trial, draws: Draws) -> Sample:
        assert self.of is not None
        return Sample(evaluate(self.of, trial, **draws(trial)).value, self.law(trial).marginal)

    def average(self, trial: Trial, draws: Draws) -> Statistic:
        return self.sample(trial, draws).mean()


@np.errstate(all="ignore")
def in_parameters(node: Node, trial: Trial) -> Node:
    """With numbers for all other names, and so without the choices that they settle."""

    def settled(part: Node) -> Node:
        if not (isinstance(part, Apply) and part.head == "piece"):
            return part
        if any(names_in(one) or has_form(one) for one in part.arguments[:3]):
            return part
        time, lower, upper = (FLOATS.evaluate(one, {}) for one in part.arguments[:3])
        return part.arguments[3 if time < lower else 5 if time > upper else 4]

    given = {name: value for name, value in trial.given.items() if name not in trial.design.trees.parameters}
    return rewritten(with_numbers(node, given), settled)


def confirmed(probes: Probes, trial: Trial, variable: str | None = None, at: ProbeAt | None = None) -> Iterator[Probe]:
    """Each with the same question to the posterior that is integrated the second way as its second reference."""

    def again(probe: Probe, _: arb | None, claimed: arb) -> arb:
        others = at(trial.second, probe.point[variable]) if at and variable else probes(trial.second)
        answer = next(one for one in others if one.part == probe.part).answer
        if not isinstance(answer, Answer):
            raise answer
        return answer.nearest(claimed)

    return (replace(probe, confirm=partial(again, probe)) for probe in probes(trial))


def confirmed_at(at: ProbeAt, trial: Trial, value: float) -> Iterator[Probe]:
    return confirmed(lambda either: at(either, value), trial)


def lasting(trial: Trial, time: float) -> arb:
    """The predictive survival."""
    node = _survival(trial, time)
    return trial.joint.enclose(function_of(node, {}), breaks_of(node, frozenset(trial.truths)))


def roughly_lasting(trial: Trial, time: float) -> float:
    return trial.joint.roughly_expect(function_of(_survival(trial, time), {}))


def _survival(trial: Trial, time: float) -> Node:
    if not np.isfinite(time):
        raise Unsure("a new lifetime is beyond floating point")
    return in_parameters(trial.design.scope.operators.at_time("survival", Number(repr(float(time)))), trial)
