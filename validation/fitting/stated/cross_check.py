"""The figures that quadrature reported, against NUTS. With two routes, neither can be blamed for a disagreement."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np

from validation.checking.case import Case
from validation.checking.quantities import Quantity, further_quantities, quantities
from validation.comparing.judge import Item, Run, judge_in_stages
from validation.comparing.plan import Plan, derive_seed
from validation.comparing.results import Comparison, Result, worst
from validation.comparing.runs import overlay, summarise
from validation.comparing.statistics import Sample
from validation.expressions.log_numbers import Floats
from validation.fitting.result import Fit, as_reported
from validation.fitting.stated.by_sampling import Chains, SampledStated, problem_of
from validation.fitting.stated.life_functions import AsItIs
from validation.fitting.stated.posterior import StatedPosterior
from validation.fitting.stated.quantity import Tabled
from validation.fitting.summaries import NotComputed
from validation.models.sampleable import obstacle

if TYPE_CHECKING:
    from validation.models.pymc_model import StatedProblem

_DRAWS_SHOWN = 1500
_MLE_TOLERANCE = 1e-3  # in standard errors


def cross_check(case: Case, posteriors: Sequence[StatedPosterior], result: Fit, plan: Plan) -> Fit:
    if reason := obstacle(posteriors[0].statement.trees, posteriors[0].likelihood.factors):
        return replace(result, check=Result(verdict="inconclusive", note=f"{reason} Quadrature stands alone."))
    asked = [*quantities(case), *further_quantities(case)]
    figures = as_reported(result).figures(asked)
    sampled = [one for one in asked if one.name in figures and one.kind != "mle"]
    problems = [problem_of(one, case, of_censoring=bool(index)) for index, one in enumerate(posteriors)]
    runs = _Runs(result, list(zip(posteriors, problems, strict=True)), sampled, plan)
    judged = judge_in_stages([Item(one.name, one.kind, figures[one.name]) for one in sampled], runs.sample, plan)
    comparisons = [replace(one, exact=None, quadrature=one.exact) for one in judged.comparisons]
    if judged.note:
        return replace(result, check=replace(judged, comparisons=tuple(comparisons)), some_draws=runs.shown)
    comparisons = [one for one in comparisons if one.mcmc is not None]
    comparisons += [one for pair in runs.pairs for one in _peaks_compared(*pair, figures)]
    alone = [name for name in figures if name not in {one.quantity for one in comparisons}]
    check = replace(
        judged,
        verdict=worst(one.verdict for one in comparisons),
        comparisons=tuple(comparisons),
        note=f"NUTS cannot judge these, so they rest on quadrature alone: {'; '.join(alone)}." if alone else None,
    )
    return replace(result, check=check, some_draws=runs.shown)


class _Runs:
    """The lifetimes and the censoring times are independent, so each has chains of its own."""

    def __init__(
        self,
        result: Fit,
        pairs: Sequence[tuple[StatedPosterior, "StatedProblem"]],
        asked: Sequence[Quantity],
        plan: Plan,
    ) -> None:
        from mcmc_models.sampling import Sampler

        self._result, self.pairs, self._asked, self._plan = result, pairs, asked, plan
        self._sampler = cache(lambda index: Sampler(pairs[index][1], sampler=plan.sampler, cores=plan.cores))
        self.shown: dict[str, Floats] = {}

    def sample(self, stage: str, draws: int, accept: float) -> Run:
        from mcmc_models.sampling import SamplingFailed

        seed, chains, divergences = partial(derive_seed, self._plan.seed, "fit", stage), [], 0
        try:
            for index, (posterior, problem) in enumerate(self.pairs):
                batch = self._sampler(index).draw(draws, seed=seed(index), target_accept=accept)
                chains.append(Chains(posterior, problem.values(batch.values)))
                divergences += int(batch.diverging.sum())
            on_line = {label: sample for one in chains for label, sample in _on_line(one)}
        except (SamplingFailed, NotComputed) as error:
            return Run(problem=str(error))
        route = SampledStated(chains, self._result, seed("new"))
        with np.errstate(all="ignore"):
            run = summarise(on_line, {one.name: partial(one.ask, route) for one in self._asked}, divergences)
            self.shown = {
                label: route.sample_of(label).draws.ravel()[:: 4 * draws // _DRAWS_SHOWN] for label in on_line
            }
            if run.problem:
                return run
            return replace(run, overlays=tuple(overlay(one, route.sample_of(one)) for one in on_line))


@np.errstate(all="ignore")
def _on_line(chains: Chains) -> Iterator[tuple[str, Sample]]:
    """A scale may overflow, and has no mean, so the chains' health is judged by its logarithm."""
    for label, parameter in chains.posterior.parameters.items():
        positions = parameter.function.on_line(chains.points).reshape(chains.shape)
        yield label, Sample(positions, Tabled(parameter.table.curve, AsItIs()))


def _peaks_compared(
    posterior: StatedPosterior, problem: "StatedProblem", figures: Mapping[str, float]
) -> Iterator[Comparison]:
    """The MLE, against the peak of the PyMC model's likelihood. A lower peak elsewhere says nothing against it."""
    names = {name: f"{label}: MLE" for name, label in posterior.statement.labels.items()}
    if not set(names.values()) <= figures.keys() or not (found := problem.likelihood_peak()):
        return
    top, height_at = found
    with np.errstate(all="ignore"):
        reported = np.array([problem.ranges[name].to_line(figures[key]) for name, key in names.items()])
        allowed = _MLE_TOLERANCE * np.linalg.norm(top.factor, axis=1)
        is_near = np.abs(reported - top.centre) <= allowed
        if not (is_near.all() or top.height > height_at(reported) > -np.inf):
            return
    for index, (name, key) in enumerate(names.items()):
        value, beside = problem.ranges[name].from_line(top.centre[index] + np.array([0, allowed[index]])).value
        yield Comparison(
            quantity=key,
            kind="mle",
            exact=None,
            quadrature=figures[key],
            mcmc=float(value),
            tolerance=float(beside - value),
            verdict="agree" if is_near[index] else "disagree",
            note="The peak of the PyMC model's likelihood stands in the place of NUTS.",
        )
