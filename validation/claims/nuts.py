"""NUTS as the second route behind a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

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
from validation.models.soundness import describe
from validation.quadrature import summaries
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Unsure
from validation.trials.design import LARGE, Design, Improper, Trial

_SETTINGS_CHECKED = 3
_RESOLVING_Z = 4.0

Build = Callable[[Trial], Any]


def stated_problem(trial: Trial) -> Any:
    from validation.models.pymc_model import StatedProblem

    given = {name: trial.given[name] for name in (*trial.lifetime.constants, "n", "d")}
    return StatedProblem(trial.design.trees, given, trial.events)


class Nuts:
    def __init__(self, plan: Plan, build: Build = stated_problem) -> None:
        self._plan, self._build = plan, build

    def check_reference(self, design: Design) -> list[Result]:
        """Sample a few of the posteriors that quadrature found, and compare."""
        usable = [trial for trial in design.ordinary(frozenset()) if 8 <= trial.data.units < LARGE and _is_known(trial)]
        chosen = _spread(usable)
        plan = replace(self._plan, budget=self._plan.budget / max(len(chosen), 1))
        results = []
        for trial in chosen:
            name = describe({"n": trial.data.units, **trial.lifetime.constants})
            try:
                problem = self._build(trial)
                laws = Laws({problem.parameters[0]: _AsLaw(trial.posterior)})
                result = sample_and_judge(problem, laws.items, laws.summarise, plan, name)
            except Unsure as error:
                result = Result(verdict="inconclusive", note=f"Quadrature is unsure: {error}.")
            results.append(replace(result, name=name))
        return results

    def second_opinion(self, outcome: Outcome) -> SampledView | None:
        probe = outcome.probe
        if probe is None or probe.sampled is None or outcome.claimed is None:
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
            problem = self._build(trial)
            seed = derive_seed(self._plan.seed, "counter-example", trial.design.of_censoring)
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
