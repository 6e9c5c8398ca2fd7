"""Holds each right claim to its definition, by mpmath's quadrature and differentiation of the model's text."""

import math
from functools import partial

from mpmath import mp, mpf

from ..arithmetic import NoValue
from ..audit import DIGITS, Check, checks, relative_gap
from ..probes import Probe
from ..trees import fill
from .files import Derivation, make_derivations
from .models import Subject

# `z` is the target, `F` the formula, and `loss` is in `estimate`. A root is tested by how far it is from being one.
DEFINITIONS = {
    "mean": "posterior_mean(z)",
    "variance": "posterior_mean(z^2) - posterior_mean(z)^2",
    "sd": "sqrt(posterior_mean(z^2) - posterior_mean(z)^2)",
    "quantile": "F*integral(prior()*exp(loglik()), theta, 0, F)/integral(prior()*exp(loglik()), theta, 0, inf)/p",
    "estimate": "F - at(posterior_mean(diff(loss, estimate))/posterior_mean(diff(loss, estimate, estimate)), "
    "estimate, F)",
    "posterior-pdf": "prior()*exp(loglik())",
    "predictive-pdf": "posterior_mean(pdf(y))",
    "predictive-quantile": "F*at(posterior_mean(cdf(y)), y, F)/p",
    "risk": "sampling_mean(at(loss, estimate, estimator))",
}


def _definition(claim: Derivation) -> str:
    keys = claim.keys
    if stated := keys.get("definition") or keys.get("equals"):
        return stated
    target = keys.get("of", "theta")
    loss = fill(claim.loss_written_out or "0", theta=target)
    return fill(DEFINITIONS[claim.quantity], z=target, F=claim.formula, loss=loss, estimator=keys.get("estimator", "0"))


@mp.workdps(DIGITS)
def gap(subject: Subject, claim: Derivation, probe: Probe) -> float:
    scope = claim.scope(subject, probe.values)
    try:
        if "below" in claim.keys:
            bound = scope(claim.keys["below"])
            return float(max(relative_gap(scope(claim.keys["bound"]), bound), mpf(scope(claim.formula) >= bound)))
        return float(relative_gap(*(scope(claim.compared(text)) for text in (claim.formula, _definition(claim)))))
    except (NoValue, ZeroDivisionError):
        return math.nan


def audit_derivations(seed: int, number: int) -> list[Check]:
    file = make_derivations(seed, number)
    return checks(file, partial(gap, file.problem))
