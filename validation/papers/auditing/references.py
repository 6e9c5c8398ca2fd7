"""References for the steps of a derivation: densities, likelihoods, information, priors and risks.

Each works from the model's density and cdf, by differentiating or integrating them.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from flint import arb

from validation.comparing.statistics import Statistic
from validation.decisions.losses import Decision
from validation.expressions.arrays import FLOATS
from validation.expressions.balls import within
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import LogNumber
from validation.expressions.parser import parse
from validation.expressions.tree import Name, Node, Number, apply, names_in, substitute
from validation.models.scope import DATA, Compiled
from validation.models.soundness import lifetime_distribution
from validation.quadrature.panels import Unsure
from validation.references.probes import Answer, Draws, Evaluate, Probe, Reference
from validation.references.repeated_tests import expectation
from validation.references.repetitions import Average
from validation.trials.data_sets import plain_number
from validation.trials.design import Trial

Function = Callable[[Trial, float], Any]
"""A quantity at one value of the parameter."""


def known(value: arb | float, point: Mapping[str, float] | None = None, **more: Any) -> Probe:
    """A probe whose value is at hand, and good to the eight digits of quadrature on ordinary data."""
    return Probe(lambda: Answer(within(value, 1e-8 * abs(arb(value)))), point or {}, **more)


def of_time(kind: str, theta: str, time: str = "y") -> Reference:
    """`density`, `cdf`, `survival` or `hazard`: the first from the cdf, the others from the density."""

    def probes(trial: Trial) -> Iterator[Probe]:
        lifetime, truth = trial.lifetime, trial.truth
        integrated = trial.remembered("lifetime", lambda: lifetime_distribution(lifetime, truth))
        for exact in integrated.ppf(np.array([0.6, 0.1, 0.95])):
            t = plain_number(exact, lifetime.x_range(truth), 1)
            density = float(lifetime.at(derivative(lifetime.trees.cdf, "x"), truth, t).value)
            below = float(integrated.cdf(t))
            values = {"density": density, "cdf": below, "survival": 1 - below, "hazard": density / (1 - below)}
            yield known(values[kind], {time: t, theta: truth})

    return Reference(f"lifetime {kind}", probes, (time, theta), from_posterior=False, from_data=False)


def of_parameter(
    title: str,
    theta: str,
    function: Function,
    *,
    proportional: bool = False,
    uses: frozenset[str] = frozenset(),
    from_posterior: bool = False,
    from_data: bool = True,
) -> Reference:
    """A function of the parameter. If `proportional`, a constant factor is left open."""

    def probes(trial: Trial) -> Iterator[Probe]:
        def relative(evaluate: Callable[[float], Any], at: float) -> Any:
            return evaluate(at) / evaluate(1.0) if proportional else evaluate(at)

        for at in (2.0, 0.7, 1.3):

            def claimed(evaluate: Evaluate, at: float = at) -> Any:
                return relative(lambda value: evaluate({theta: value}), at)

            yield known(relative(partial(function, trial), at), {theta: at}, claimed=claimed)

    shown = f"{title}, relative to its value at {theta} = 1" if proportional else title
    return Reference(shown, probes, (theta,), uses, from_posterior, from_data)


def log_likelihood(trial: Trial, theta: float) -> Any:
    return arb(trial.lifetime.log_likelihood(LogNumber.of(np.array([theta])), trial.events)[0])


def likelihood(trial: Trial, theta: float) -> Any:
    return log_likelihood(trial, theta).exp()


def ordered_likelihood(trial: Trial, theta: float) -> Any:
    """The density of the first d order statistics."""
    return _orderings(trial) * likelihood(trial, theta)


def prior(trial: Trial, theta: float) -> Any:
    return arb(float(trial.lifetime.log_prior(LogNumber.of(theta), trial.events))).exp()


def joint(trial: Trial, theta: float) -> Any:
    return ordered_likelihood(trial, theta) * prior(trial, theta)


def evidence(trial: Trial) -> arb:
    """The integral of prior times likelihood."""
    return arb(trial.posterior.log_total).exp()


def marginal() -> Reference:
    return scalar("marginal density of the data", lambda trial: _orderings(trial) * evidence(trial))


def scalar(title: str, function: Callable[[Trial], Any], **more: Any) -> Reference:
    return Reference(title, lambda trial: [known(function(trial))], **more)


def log_likelihood_slope(order: int) -> Function:
    def total(trial: Trial, theta: float) -> float:
        data, trees = trial.events, trial.design.trees
        return sum(
            float(
                trial.lifetime.at(slope(node, trees.parameter, order), theta, data.times[kept]).value
                @ data.counts[kept]
            )
            for node, kept in ((trees.pdf, data.failed), (trees.survival, ~data.failed))
        )

    return total


def unit_information(trial: Trial, theta: float) -> float:
    """The variance of one lifetime's score."""
    score = slope(trial.design.trees.pdf, trial.design.trees.parameter, 1)
    lives = lifetime_distribution(trial.lifetime, theta)
    return float(lives.enclose(lambda x: trial.lifetime.at(score, theta, x) ** 2))


def information_prior(theta: str, power: str | None = None) -> Reference:
    """The Fisher information to the power of a constant, or its square root."""

    def density(trial: Trial, at: float) -> float:
        return unit_information(trial, at) ** (trial.constants[power] if power else 0.5)

    uses = frozenset([power] if power else [])
    return of_parameter("power of the information", theta, density, proportional=True, from_data=False, uses=uses)


def sample_information(trial: Trial, theta: float) -> float:
    """Minus the log-likelihood's curvature, averaged over complete or type-II tests."""
    trees = trial.design.trees
    failures, survivors = (
        apply(
            "sum", substitute(slope(node, trees.parameter, 2), {trees.parameter: Number(repr(theta)), "x": Name(times)})
        )
        for node, times in ((trees.pdf, "x"), (trees.survival, "xc"))
    )
    total = apply("+", failures, survivors)
    curvature = Compiled(total, names_in(total), names_in(total))
    return -_exactly(expectation(curvature, replace(trial, truth=theta), lambda values: values))


def expected_loss(decision: Callable[[Trial], Decision], uses: str = "", weight: str | None = None) -> Reference:
    """The posterior expected loss of any estimate `theta_hat`, times the constant `weight`."""

    def probes(trial: Trial) -> Iterator[Probe]:
        factor = trial.constants[weight] if weight else 1.0
        for guess in (1.1, 2.0):
            loss = partial(decision(trial).loss, guess)

            def sampled(draws: Draws, loss: Any = loss) -> Statistic:
                return draws(trial).average(lambda values: factor * loss(LogNumber.of(values)).value)

            yield known(factor * trial.posterior.enclose(loss), {"theta_hat": guess}, sampled=sampled)

    return Reference(
        "posterior expected loss", probes, ("theta_hat",), frozenset(filter(None, (*uses.split(), weight)))
    )


def sampling_mean(estimator: str, trial: Trial, function: Callable[[Any], Any] = lambda values: values) -> float:
    scope = trial.design.scope
    return _exactly(expectation(scope.compile(estimator, estimator, {*DATA, *scope.constants}), trial, function))


def sampling_variance(estimator: str, trial: Trial) -> float:
    mean = sampling_mean(estimator, trial)
    return sampling_mean(estimator, trial, lambda values: (values - mean) ** 2)


def over_tests(title: str, theta: str, function: Callable[[Trial], float], uses: str = "") -> Reference:
    """A property of repeated tests, as a formula in the true parameter."""

    def probes(trial: Trial) -> Iterator[Probe]:
        yield known(function(trial), {theta: trial.truth})

    return Reference(title, probes, (theta,), frozenset(uses.split()), from_posterior=False, from_data=False)


def slope(density: Node, theta: str, order: int) -> Node:
    node: Node = apply("log", density)
    for _ in range(order):
        node = derivative(node, theta)
    return node


def _orderings(trial: Trial) -> Any:
    return arb(math.perm(trial.data.units, trial.data.failures))


def _exactly(average: Average) -> float:
    if average.simulated:
        raise Unsure("the estimator does not depend on one total alone")
    return average.value


def stated_density(theta: str, name: str, **arguments: str) -> Reference:
    """A named prior's density from SciPy. Its arguments are expressions in the constants."""
    trees = {keyword: parse(text) for keyword, text in arguments.items()}

    def density(trial: Trial, at: float) -> float:
        from scipy import stats

        values = {keyword: FLOATS.evaluate(node, trial.constants) for keyword, node in trees.items()}
        return float(getattr(stats, name)(**values).pdf(at))

    uses = frozenset().union(*map(names_in, trees.values()))
    return of_parameter(f"{name} density", theta, density, from_data=False, uses=uses)
