"""One claim at one trial."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import Any

import numpy as np

from validation.claims.assertions import Assertion
from validation.expressions.precise import mp
from validation.models.rounding import blur
from validation.models.values import NoValue
from validation.quadrature.panels import Divergent, Unsure
from validation.references.probes import TOLERANCE, Probe
from validation.trials.design import Improper, Trial


class Status(Enum):
    MATCHES = auto()
    DIFFERS = auto()
    NO_QUANTITY = auto()
    NO_FORMULA = auto()
    UNSURE = auto()


@dataclass(frozen=True)
class Outcome:
    trial: Trial
    status: Status
    probe: Probe | None = None
    claimed: Any = None
    reason: str | None = None

    @property
    def gap(self) -> float:
        """Relative to the reference."""
        assert self.probe is not None
        return float(abs(self.claimed - self.probe.value) / (abs(self.probe.value) or 1))


def try_claim(claim: Assertion, trial: Trial) -> list[Outcome]:
    try:
        with np.errstate(all="ignore"):
            probes = list(claim.reference.probes(trial))
    except Improper:
        return []
    except Divergent:
        return [Outcome(trial, Status.NO_QUANTITY, claimed=_any_value(claim, trial))]
    except Unsure as reason:
        return [Outcome(trial, Status.UNSURE, reason=str(reason))]
    return [_compare(claim, trial, probe) for probe in probes]


def _compare(claim: Assertion, trial: Trial, probe: Probe) -> Outcome:
    if not mp.isfinite(probe.value):
        return Outcome(trial, Status.UNSURE, reason="the value is beyond floating point")
    evaluate = partial(trial.values, claim.formulas[probe.part])
    try:
        claimed = probe.claimed(evaluate) if probe.claimed else evaluate(probe.point)
    except (NoValue, ZeroDivisionError):
        return Outcome(trial, Status.NO_FORMULA, probe)
    underflows = abs(probe.value) < 1e-290 and abs(claimed) < 1e-290 and isinstance(probe.value, float)
    if abs(claimed - probe.value) <= TOLERANCE * abs(probe.value) + probe.slack or underflows:
        return Outcome(trial, Status.MATCHES, probe, claimed)
    edge = probe.edge_of
    if edge and edge == trial.lifetime.parameter_range and (mp.im(claimed) or not edge.lower <= claimed <= edge.upper):
        return Outcome(trial, Status.NO_QUANTITY, claimed=claimed)
    differing = Outcome(trial, Status.DIFFERS, probe, claimed)
    if claim.reference.from_data and differing.gap < 100 * _blur(trial, probe):
        return Outcome(trial, Status.UNSURE, reason="rounding blurs the model's tail")
    return differing


def _blur(trial: Trial, probe: Probe) -> float:
    extremes = trial.data.times.min(), trial.data.times.max()
    at_data = trial.remembered("blur", lambda: blur(trial.lifetime, trial.truth, extremes))
    return at_data if probe.time is None else max(at_data, blur(trial.lifetime, trial.truth, [probe.time]))


def _any_value(claim: Assertion, trial: Trial) -> Any:
    point = dict.fromkeys(claim.reference.variables, 0.5) | {trial.design.trees.parameter: trial.truth}
    try:
        value = trial.values(next(iter(claim.formulas.values())), point)
    except NoValue:
        return None
    return None if mp.im(value) else value
