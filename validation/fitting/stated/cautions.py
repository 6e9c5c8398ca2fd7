"""Warnings that a stated model fits badly, or that its prior conflicts with the data."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import special

from validation.calculus.joint.kernel import Kernel
from validation.calculus.joint.points import function_of
from validation.calculus.joint.summit import nearest_summit
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.tree import ONE, Name, Node, apply
from validation.fitting import adequacy
from validation.fitting.stated.families import with_shape_free
from validation.fitting.stated.posterior import StatedPosterior
from validation.fitting.stated.ranking import Ranking
from validation.quadrature.panels import NotTried, Unsure
from validation.quadrature.ranges import Range

_CLEARLY_BETTER = float(special.chdtri(1, adequacy.SIGNIFICANCE))  # in AIC: as a significant likelihood ratio


def misfit(posterior: StatedPosterior) -> str | None:
    statement, data = posterior.statement, posterior.data
    if not (adequacy.can_be_judged(data) and posterior.has_mle):
        return None
    peak, height = _at_mle(posterior)
    ranking, problem = Ranking(data), None
    family = statement.family if statement.is_built_in else ""
    if (free := with_shape_free(family)) and free in ranking.peaks:
        problem = adequacy.against_a_free_shape(ranking.peaks[free][1] - height)
    if not (problem or data.inexact):
        problem = adequacy.bunching(data, lambda times: _cumulative_hazard(posterior, peak, times))
    if not problem and ranking.peaks:
        gain = 2 * (max(top for _, top in ranking.peaks.values()) - height) - 2 * (2 - len(peak))
        problem = f"fits worse than another (by {gain:.1f} in AIC)." if gain > _CLEARLY_BETTER else None
    subject = f"The {family} family" if family else f"The model, whose log-likelihood is {height:.1f},"
    return problem and f"{subject} {problem} {ranking.advice(family)}"


def conflicts(posterior: StatedPosterior) -> Iterator[str]:
    """The peaks of prior and likelihood are set against that of their product, as if both were normal."""
    statement, likelihood = posterior.statement, posterior.likelihood
    if statement.trees.prior_needs & {"n", "d", "x", "xc"} or statement.trees.prior is None or not posterior.has_mle:
        return
    observed, top = _at_mle(posterior)
    joint = {tuple(statement.labels): statement.trees.prior}
    for names, prior in ({(name,): one for name, one in statement.own_priors.items()} or joint).items():
        with suppress(NotTried, Unsure), np.errstate(all="ignore"):  # an improper prior has no peak
            ranges = {name: statement.ranges[name] for name in names}
            if not (density := _on_logarithms(prior, ranges)):
                continue
            expected, prior_top = nearest_summit(Kernel(apply("log", density), ranges, statement.constants))
            between, joint_top = likelihood.peak(density)
            if joint_top < top + np.ravel(function_of(density, statement.constants)(_point(observed)).log)[0] - 1e-3:
                continue  # that climb has lost its way
            chance = special.chdtrc(len(names), 2 * max(top + prior_top - joint_top, 0))
            moved = top - _log_likelihood(posterior, between) > 0.5
            if chance < adequacy.SIGNIFICANCE and moved:
                name = max(names, key=lambda one: abs(math.asinh(expected[one] / (observed[one] or 1) - 1)))
                problem = adequacy.conflicting(chance, expected[name], observed[name])
                yield f"The prior for {statement.labels[name]} {problem}"


def _at_mle(posterior: StatedPosterior) -> tuple[dict[str, float], float]:
    """With the log-likelihood there."""
    peak = {name: posterior.mle(label) for name, label in posterior.statement.labels.items()}
    return peak, _log_likelihood(posterior, peak)


def _log_likelihood(posterior: StatedPosterior, values: dict[str, float]) -> float:
    return float(posterior.likelihood.function(_point(values)).value[0, 0])


def _on_logarithms(prior: Node, ranges: dict[str, Range]) -> Node | None:
    """As a density of the logarithms of positive parameters. None for the default, which is flat there."""
    positive = [Name(name) for name, within in ranges.items() if within == Range()]
    if prior in (apply("/", ONE, Name(min(ranges))), ONE):
        return None
    for name in positive:
        prior = apply("*", prior, name)
    return prior


@np.errstate(all="ignore")
def _cumulative_hazard(posterior: StatedPosterior, peak: dict[str, float], times: Floats) -> Floats:
    statement = posterior.statement
    exposure = function_of(apply("neg", apply("log", statement.at_time("survival", Name("t′")))), statement.constants)
    found = exposure(_point(peak) | {"t′": LogNumber.of(times[:, None])}).value[:, 0]
    return np.where(times > max(statement.time_range.lower, 0), found, 0.0)


def _point(values: dict[str, float]) -> dict[str, LogNumber]:
    return {name: LogNumber.of(np.full((1, 1), value)) for name, value in values.items()}
