"""A refuting outcome, as the reports show it."""

import math

import numpy as np
from flint import arb

from validation.claims.assertions import Assertion
from validation.claims.findings import Counterexample
from validation.claims.outcomes import Outcome
from validation.expressions.balls import as_digits, as_float, relative_error
from validation.expressions.tree import REMOVALS
from validation.trials.scales import Purpose

_LISTED_TIMES = 30


def counterexample(claim: Assertion, outcome: Outcome) -> Counterexample:
    claimed, right = outcome.claimed, _known_digits(outcome)
    as_text = None
    if claimed is not None and right is not None and None in (as_float(claimed), as_float(right)):
        as_text = as_digits(claimed.real, 8), as_digits(right, 8)
    return Counterexample(
        claimed=None if claimed is None else as_float(claimed),
        reference=None if right is None else as_float(right),
        inputs=_inputs(claim, outcome),
        part=outcome.probe.part if outcome.probe else "formula",
        as_text=as_text,
    )


def _known_digits(outcome: Outcome) -> arb | None:
    if outcome.answer is None or outcome.answer.exempt:
        return None
    right, error = outcome.right, relative_error(outcome.right)
    if right.contains(0) or abs(right) < 1e-11 * outcome.scale:
        return arb(0)
    return arb(as_digits(right, 1 - math.ceil(math.log10(error)))) if 1e-11 < error < 0.01 else right


def _inputs(claim: Assertion, outcome: Outcome) -> dict[str, object]:
    trial, probe = outcome.trial, outcome.probe
    relevant = claim.names_in_play(trial.design.trees)
    data, plan = trial.observed, trial.design.trees.plan
    sizes = ("n", "d") if claim.reference.from_data or plan.sets_failures else ("n",)
    relevant |= {"n"} if "d" in relevant and "d" not in sizes else set()
    listed = trial.constants if trial.design.settings and not claim.reference.from_data else {}  # in the order written
    inputs: dict[str, object] = {name: listed[name] for name in listed if name in relevant | trial.design.fixed}
    inputs |= {k: data[k] for k in sizes if claim.reference.from_data or k in relevant}
    vectors = {"x": "x", "xc": "xc", **plan.vectors}
    if not claim.reference.from_data:
        vectors = {name: vector for name, vector in vectors.items() if vector == REMOVALS and "n" in inputs}
    if claim.stated.approximation == "large-n":
        inputs["data"] = "typical"
    elif trial.data.units <= _LISTED_TIMES or trial.purpose is not Purpose.OWN:
        inputs |= {name: times for name, vector in vectors.items() if (times := np.asarray(data[vector]).tolist())}
    if trial.purpose is Purpose.OWN:
        inputs["data"] = "your own"
    inputs |= {name: value for name, value in trial.constants.items() if name in relevant}
    inputs |= trial.truths if claim.stated.approximation == "large-n" else {}
    return inputs | {name: float(value) for name, value in (probe.point if probe else {}).items()}
