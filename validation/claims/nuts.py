"""NUTS as the second route behind a verdict."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from validation.claims.findings import SampledView
from validation.claims.outcomes import Outcome
from validation.comparing.health import diagnose
from validation.comparing.nuts_runs import sample_and_judge
from validation.comparing.own_models import Laws
from validation.comparing.plan import Plan, derive_seed
from validation.comparing.results import Result
from validation.comparing.runs import overlay
from validation.comparing.statistics import CannotJudge, Sample
from validation.expressions.arrays import SAMPLEABLE
from validation.expressions.tree import FUNCTIONS, applications, has_form
from validation.models.soundness import describe
from validation.models.trees import ModelTrees
from validation.quadrature import summaries
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Unsure
from validation.trials.design import LARGE, Design, Improper, Trial

if TYPE_CHECKING:
    from validation.models.pymc_model import StatedProblem

_SETTINGS_CHECKED = 3
_RESOLVING_Z = 4.0


def obstacle(trees: ModelTrees) -> str | None:
    """Why no PyMC model can be built of it, if none can."""
    for node in trees.in_posterior():
        if has_form(node):
            return "NUTS cannot sample a model whose prior or likelihood holds a sum or an integral."
        if lacking := next(applications(node, *FUNCTIONS.keys() - SAMPLEABLE), None):
            return f"NUTS cannot sample a model that uses {lacking.head}."
    return None


def _problem(trial: Trial) -> "StatedProblem":
    from validation.models.pymc_model import StatedProblem

    trees = trial.design.trees
    given = {name: trial.given[name] for name in (*trial.lifetime.constants, "n", "d", *trees.statistics)}
    return StatedProblem(trees, given, trial.events)


class Nuts:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def check_reference(self, design: Design) -> list[Result]:
        """Sample a few of the posteriors that quadrature found, and compare."""
        trials = design.ordinary(frozenset())
        usable = [one for one in [one for one in trials if 8 <= one.data.units < LARGE] or trials if _is_known(one)]
        chosen = _spread(usable)
        plan = replace(self._plan, budget=self._plan.budget / max(len(chosen), 1))
        results = []
        for trial in chosen:
            name = describe({"n": trial.data.units, **trial.lifetime.constants})
            try:
                problem = _problem(trial)
                laws = Laws({problem.parameters[0]: _AsLaw(trial.posterior)})
                result = sample_and_judge(problem, laws.items, laws.summarise, plan, name)
            except Unsure as error:
                result = Result(verdict="inconclusive", note=f"Quadrature is unsure: {error}.")
            results.append(replace(result, name=name))
        return results

    def second_opinion(self, outcome: Outcome) -> SampledView | None:
        probe = outcome.probe
        if probe is None or probe.sampled is None or outcome.claimed is None or obstacle(outcome.trial.design.trees):
            return None
        try:
            with np.errstate(all="ignore"):
                statistic = probe.sampled(self._draws)
        except (CannotJudge, Unsure) as reason:
            return SampledView(None, None, False, str(reason))

        claimed, reference = float(outcome.claimed.real), float(outcome.right)
        near_claim, near_reference = (statistic.admits(one, _RESOLVING_Z) for one in (claimed, reference))
        picture = overlay(outcome.trial.design.trees.parameter, self._draws(outcome.trial))
        tolerance = statistic.tolerance(claimed, _RESOLVING_Z)
        return SampledView(statistic.value, tolerance, near_reference and not near_claim, overlay=picture)

    def _draws(self, trial: Trial) -> Sample:
        from mcmc_models.sampling import Sampler, SamplingFailed

        def draw() -> Sample:
            problem = _problem(trial)
            seed = derive_seed(self._plan.seed, "counter-example", trial.design.trees.of_censoring)
            try:
                sampler = Sampler(problem, sampler=self._plan.sampler)
                batch = sampler.draw(self._plan.draws, seed=seed, target_accept=0.99)
            except SamplingFailed as error:
                raise CannotJudge(str(error)) from None
            draws = batch.values[problem.parameters[0]]
            if problem_found := diagnose(draws, int(batch.diverging.sum())):
                raise CannotJudge(problem_found)
            return Sample(draws, trial.posterior)

        return trial.remembered("draws", draw)


class _AsLaw:
    def __init__(self, posterior: NumericDistribution) -> None:
        self.ppf, self.isf, self.cdf, self.logpdf = posterior.ppf, posterior.isf, posterior.cdf, posterior.logpdf
        self.mean, self.var = lambda: float(summaries.mean(posterior)), lambda: float(summaries.variance(posterior))


def _is_known(trial: Trial) -> bool:
    try:
        return trial.posterior is not None
    except (Improper, Unsure):
        return False


def _spread(trials: Sequence[Trial]) -> list[Trial]:
    picks = np.linspace(0, len(trials) - 1, min(_SETTINGS_CHECKED, len(trials))).round().astype(int)
    return [trials[index] for index in picks]
