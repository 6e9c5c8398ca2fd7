"""References that need both parameters: facts of one observation, joint and predictive densities, HPD equations."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from flint import arb
from scipy import optimize

from validation.comparing.statistics import Statistic, bounded_average
from validation.decisions.intervals import shortest_interval
from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import Ball, within
from validation.expressions.log_numbers import LogNumber
from validation.models.scope import Scope
from validation.models.spec import Model
from validation.models.trees import ModelTrees
from validation.papers.auditing import references as ref
from validation.quadrature import summaries
from validation.quadrature.distribution import NumericDistribution
from validation.references import posterior, predictive
from validation.references.density import density_by_counting
from validation.references.probes import Draws, Evaluate, Probe, Reference
from validation.references.targets import Target
from validation.trials.data_sets import plain_number
from validation.trials.design import LARGE, Design, Trial

_PAIRS = ((2.0, 3.0), (1.3, 0.7))


def model(parameter: str, prior: str) -> Model:
    pdf, cdf = f"2*x/{parameter}^2 * exp(-x^2/{parameter}^2)", f"1 - exp(-x^2/{parameter}^2)"
    return Model(parameter=parameter, pdf=pdf, cdf=cdf, prior=prior, censoring="random")


def srig(parameter: str, a: str, b: str) -> str:
    return f"{parameter}^(-2*{a} - 1) * exp(-{b}/{parameter}^2)"


def censoring_side(trial: Trial) -> Trial:
    """The same test, seen by the censoring times' parameter. The two posteriors are independent."""
    design = trial.design

    def other_design() -> Design:
        shape, scale = ("a2", "b2") if "a2" in trial.constants else ("a", "b")
        stated = model("lambda", srig("lambda", shape, scale) if shape in trial.constants else "1")
        trees = ModelTrees.of(stated, Scope("lambda", design.scope.constants, {}))
        return Design(trees, design.scope, design.seed, of_censoring=True)

    return replace(trial, design=design.remembered("censoring side", other_design))


class Unit:
    """One unit's observation, the earlier of two independent Rayleigh times."""

    def __init__(self, trial: Trial, theta: float, censor: float) -> None:
        self._trial, self._scales = trial, (censor, theta)

    def density(self, time: Any, failed: int) -> LogNumber:
        lifetime = self._trial.lifetime
        return lifetime.pdf(self._scales[failed], time) * lifetime.survival(self._scales[1 - failed], time)

    def chance(self, failed: int) -> float:
        return float(np.exp(NumericDistribution(lambda time: self.density(time, failed).log).log_total))

    def mean_time(self) -> float:
        return float(
            summaries.mean(NumericDistribution(lambda time: (self.density(time, 0) + self.density(time, 1)).log))
        )

    def information(self, failed: int) -> float:
        """About the lifetime's parameter (1) or the censoring time's (0): the variance of the score."""
        trees, lifetime = self._trial.design.trees, self._trial.lifetime

        def share(event: int) -> float:
            score = ref.slope(trees.pdf if event == failed else trees.survival, trees.parameter, 1)
            times = NumericDistribution(lambda time: self.density(time, event).log)
            squared = times.enclose(lambda time: lifetime.at(score, self._scales[failed], time) ** 2)
            return np.exp(times.log_total) * float(squared)

        return share(0) + share(1)


def of_one_unit(title: str, function: Callable[..., Any], **points: tuple[float, ...]) -> Reference:
    """`function` takes the unit, the number of units and a value for each of `points`."""

    def probes(trial: Trial) -> Iterator[Probe]:
        for (theta, censor), values in product(_PAIRS, product(*points.values())):
            value = function(Unit(trial, theta, censor), trial.data.units, *values)
            yield ref.known(float(value), {"theta": theta, "lambda": censor, **dict(zip(points, values, strict=True))})

    return Reference(title, probes, ("theta", "lambda", *points), from_posterior=False, from_data=False)


def joint_log_likelihood(title: str, scale: Callable[[Any], Any]) -> Reference:
    """Up to a constant: `scale` is the identity if the formula is a log-likelihood, else the logarithm."""

    def probes(trial: Trial) -> Iterator[Probe]:
        points = [{"theta": theta, "lambda": censor} for theta, censor in _PAIRS]
        first, second = (
            ref.log_likelihood(trial, at["theta"]) + ref.log_likelihood(censoring_side(trial), at["lambda"])
            for at in points
        )
        yield ref.known(
            first - second, points[0], claimed=lambda evaluate: scale(evaluate(points[0])) - scale(evaluate(points[1]))
        )

    return Reference(f"{title}, as a log-ratio between two points", probes, ("theta", "lambda"), from_posterior=False)


def inverse_curvature(trial: Trial) -> float:
    (peak,) = posterior.mle(Target(trial.design.trees.parameter), trial)
    return -1 / ref.log_likelihood_slope(2)(trial, float(peak.compute().value))


def joint_posterior(uses: str = "") -> Reference:
    def probes(trial: Trial) -> Iterator[Probe]:
        sides = trial, censoring_side(trial)
        for shares in ((0.4, 0.4), (0.1, 0.8), (0.9, 0.3)):
            at = [
                plain_number(float(side.posterior.ppf(p)), side.posterior.support)
                for side, p in zip(sides, shares, strict=True)
            ]
            pairs = list(zip(sides, at, strict=True))

            def sampled(draws: Draws, pairs: Any = pairs) -> Statistic:
                return density_by_counting([(draws(side).draws, value, side.posterior.spread) for side, value in pairs])

            density = arb(sum(float(side.posterior.logpdf(value)) for side, value in pairs)).exp()
            yield ref.known(density, {"theta": at[0], "lambda": at[1]}, sampled=sampled)

    return Reference("joint posterior density", probes, ("theta", "lambda"), frozenset(uses.split()))


def next_time_density(uses: str = "") -> Reference:
    def probes(trial: Trial) -> Iterator[Probe]:
        sides, life = (trial, censoring_side(trial)), trial.lifetime
        for y in (1.0, 0.3, 2.2):
            (f, s), (g, t) = (
                [side.posterior.enclose(partial(h, x=y)) for h in (life.pdf, life.survival)] for side in sides
            )

            def sampled(draws: Draws, y: float = y) -> Statistic:
                theta, censor = (draws(side).draws for side in sides)
                unit = Unit(trial, theta, censor)
                return bounded_average((unit.density(y, 0) + unit.density(y, 1)).value)

            yield ref.known(f * t + g * s, {"y": y}, sampled=sampled)

    return Reference("predictive density of the next observed time", probes, ("y",), frozenset(uses.split()))


def predictive_limit(name: str) -> Reference:
    """The formula is the left side of an equation in L or U, which is solved numerically."""

    def probes(trial: Trial) -> Iterator[Probe]:
        tail = trial.constants["alpha"] / 2
        probe = predictive.first_event_quantile([trial, censoring_side(trial)], tail if name == "L" else 1 - tail)
        limit = float(probe.compute().value)
        yield replace(probe, claimed=lambda evaluate: _solve(lambda at: evaluate({name: at}), limit / 100, limit * 100))

    return Reference(f"{name}, the equation's root", probes, (name,), frozenset(["alpha"]))


def hpd_mass(theta: str) -> Reference:
    """The formula is the left side of the mass equation. Put to the true interval, it should give its level."""

    def probes(trial: Trial) -> Iterator[Probe]:
        if trial.data.units < LARGE:
            lower, upper = shortest_interval(trial.posterior, 0.95)
            ends = {f"{theta}1": lower, f"{theta}2": upper}

            def sampled(draws: Draws) -> Statistic:
                return bounded_average(1.0 * ((draws(trial).draws > lower) & (draws(trial).draws < upper)))

            def level(evaluate: Evaluate) -> Ball:
                at_zero, at_one = (evaluate(ends | {"alpha": alpha}) for alpha in (0, 1))  # it is linear in α
                return at_one / (at_one - at_zero)

            yield ref.known(0.95, ends, claimed=level, sampled=sampled)

    return Reference(
        "level 1 - α that the equation gives the 95% HPD interval", probes, (f"{theta}1", f"{theta}2", "alpha")
    )


def hpd_balance(theta: str) -> Reference:
    """The formula is the left side of the equal-density equation, solved for the upper end."""

    def probes(trial: Trial) -> Iterator[Probe]:
        ends = lower, upper = shortest_interval(trial.posterior, 0.95)

        def solved(evaluate: Evaluate) -> arb:
            return _solve(lambda at: evaluate({f"{theta}1": lower, f"{theta}2": at}), lower * 1.001, upper * 100)

        yield ref.known(
            upper, {f"{theta}1": lower}, claimed=solved, sampled=lambda draws: draws(trial).hpd(0.95, ends)[1]
        )

    return Reference("upper end of the 95% HPD interval, given the lower", probes, (f"{theta}1", f"{theta}2"))


def _solve(function: Callable[[float], Ball], lower: float, upper: float) -> arb:
    try:
        root = optimize.brentq(lambda at: float(function(at).real.asinh()), lower, upper, xtol=1e-13, maxiter=500)
    except ValueError:
        raise NoValue from None
    return within(root, 1e-12)
