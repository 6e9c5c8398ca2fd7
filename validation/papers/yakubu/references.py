"""References for the distribution of M and for the general Bayes rules."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np

from validation.decisions.losses import Custom
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import LogNumber
from validation.expressions.parser import parse
from validation.expressions.tree import Node, names_in
from validation.models.soundness import lifetime_distribution
from validation.papers.auditing.references import known
from validation.quadrature import summaries
from validation.references.probes import Evaluate, Probe, Reference
from validation.references.targets import evaluate
from validation.trials.design import LARGE, Trial


def laplace_transform(trial: Trial) -> Iterator[Probe]:
    """M is a sum of n terms, so its transform is one lifetime's to the power n."""
    if trial.data.units >= LARGE:
        return
    lives, rate = lifetime_distribution(trial.lifetime, trial.truth), 0.5
    one_term = float(lives.enclose(lambda x: (1 - (-(x**2)).exp()) ** rate))
    totals = np.exp(np.arange(-14, 6, 0.08))

    def claimed(density: Evaluate) -> Any:
        return sum(0.08 * m * math.exp(-rate * m) * density({"m": m, "alpha": trial.truth}) for m in totals.tolist())

    yield known(one_term**trial.data.units, {"alpha": trial.truth}, claimed=claimed)


def _moments(trial: Trial, names: Sequence[str]) -> dict[str, float]:
    powers = {"E1": 1.0, "E2": 2.0, "Ek": -trial.constants["k"]}
    wanted = {name: methodcaller("__pow__", power) for name, power in powers.items() if name in names}
    return {name: float(trial.posterior.enclose(function)) for name, function in wanted.items()}


def in_moments(loss: str, *moments: str, risk: bool = False) -> Reference:
    """A general rule, with E1 = E[α], E2 = E[α²] and Ek = E[α^-k], against the loss minimised numerically."""
    node = parse(loss)
    slope = derivative(node, "estimate")

    def probes(trial: Trial) -> Iterator[Probe]:
        decision = Custom(partial(_at, node, trial), partial(_at, slope, trial))
        yield known(
            (summaries.risk if risk else summaries.estimate)(trial.posterior, decision), _moments(trial, moments)
        )

    return Reference(
        "least expected loss" if risk else "minimiser of the expected loss", probes, moments, names_in(node) & {"k"}
    )


def _at(node: Node, trial: Trial, guess: LogNumber | float, alpha: LogNumber) -> LogNumber:
    return evaluate(node, trial, estimate=guess, alpha=alpha)
